/** The simulated BER: what this receiver should give on the bench that the calibration describes. */

import { sum, tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { liveLeds } from '../../link/mapping.js';
import { feelsSteps } from '../../link/points/rounded.js';
import { unclipped } from '../flaws/clipping.js';
import type { Calibration } from '../model/calibration.js';
import type { Codebook, Prediction } from '../model/epoch.js';
import { amended } from '../model/photodiodes.js';
import {
  type BenchModel,
  type BranchModel,
  branchModels,
  calibratedLevels,
  levelsOf,
  lightOf,
  noiseAmong,
} from '../receiver/link-model.js';
import { gaussianBer, roughBer, SAMPLING_ERROR, withImpulses } from './ber.js';
import { monteCarloBer } from './monte-carlo.js';

// A wild sample gets at most half of its bits wrong.
const STRUCK_BER = 0.5;
const WIDE_CODE = { steps: 0.3, error: 0.05 };
// Where the ADC's steps matter, so does a hundredth of a count.
const ROUNDED_ERROR = 0.07;
const GAIN_TRIALS = 6;
// Keeps the logarithm finite where the BER underflows.
const LEAST_BER = 1e-300;
// Standard errors of the log BER. Decisions that are fed back err in bursts, and the fit of the flaws leaves unsure
// a share of what they cost. Impulses are taken to be Gaussian, and may be of another shape.
const FLAW_ERROR = { feedback: 0.04, share: 0.1, impulses: 0.1 };

/** The variance of the log BER that the calibration's standard errors give, by the delta method. */
function calibrationVariance(codebook: Codebook, model: BenchModel): number {
  const branches = branchModels(model);
  const exact = calibratedLevels(codebook, branches);
  const berWith = (change: (own: Calibration) => Partial<Calibration>, levels: Float64Array[]): number =>
    roughBer(levels, { ...model, calibration: amended(model.calibration, change) }) + LEAST_BER;
  const ber = berWith(() => ({}), exact);
  const squaredShift = (change: (own: Calibration) => Partial<Calibration>, levels = exact): number =>
    Math.log(berWith(change, levels) / ber) ** 2;

  // Moving every gain at once, each way at random, measures their joint effect.
  const random = new Random(0);
  const shaken = (branch: BenchModel): Float64Array => {
    const { gains, curves, uncertainty } = branch.calibration;
    const error = (m: number): number => (2 * random.below(2) - 1) * uncertainty.gains[m];
    const levels = levelsOf(
      codebook.design,
      lightOf(codebook, branch),
      gains.map((gain, m) => gain && gain + error(m)),
    );
    // Each point of a bent curve is about as uncertain as its end.
    for (const symbol of codebook.design.symbols)
      for (const m of symbol.led === null ? liveLeds(symbol.intensities ?? []) : [symbol.led - 1])
        if (curves[m].bend !== 0) levels[symbol.label] += error(m);
    return levels;
  };
  // A boundary within a wide code snaps to one of its ends, so a fraction of a count can matter much.
  const moved =
    (by: number) =>
    ({ adc }: Calibration): Partial<Calibration> => ({
      adc: {
        ...adc,
        wideCodes: adc.wideCodes?.map((wide) => ({ ...wide, start: wide.start + by * adc.step })),
      },
    });
  const uneven = branches.some(({ calibration }) => calibration.adc.wideCodes);
  return (
    (uneven
      ? WIDE_CODE.error ** 2 +
        Math.max(squaredShift(moved(WIDE_CODE.steps)), squaredShift(moved(-WIDE_CODE.steps)))
      : 0) +
    squaredShift(({ sigma, uncertainty }) => ({ sigma: sigma + uncertainty.sigma })) +
    squaredShift(({ varsigma, uncertainty }) => ({ varsigma: varsigma + uncertainty.varsigma })) +
    sum(tabulate(GAIN_TRIALS, () => squaredShift(() => ({}), branches.map(shaken)))) / GAIN_TRIALS
  );
}

/** The BER. `quiet` is the part of it that impulses do not make, and `error` the standard error of its logarithm. */
export function treatedBer(
  codebook: Codebook,
  model: BenchModel,
  pilotCodes: number[],
): { ber: number; quiet: number; white: number; error: number } {
  const branches = branchModels(model);
  const levels = calibratedLevels(codebook, branches);
  const white = gaussianBer(levels, model);
  if (!(model.compensation && branches[0].feedback)) {
    const ber = withImpulses(white, levels, model);
    const stepped = (): boolean =>
      feelsSteps(
        noiseAmong(levels, model),
        branches.map(({ calibration }) => calibration.adc),
      );
    return {
      ber,
      quiet: Math.min(ber, white),
      white,
      error: branches.length > 1 ? (stepped() ? ROUNDED_ERROR : SAMPLING_ERROR) : 0,
    };
  }
  const { ber, quiet, error } = monteCarloBer(codebook, model, pilotCodes);
  const cost = Math.min(5, Math.abs(Math.log((quiet + LEAST_BER) / (white + LEAST_BER))));
  return { ber, quiet, white, error: Math.hypot(error, FLAW_ERROR.feedback + FLAW_ERROR.share * cost) };
}

/** The standard error of the logarithm of what impulses add, from how few of them the calibration saw. */
function impulseError(branches: BranchModel[]): number {
  const seen = branches.flatMap(({ calibration: { impulses = [], slots, slotsLost } }) =>
    impulses.map(({ share }) => share * (slots - slotsLost)),
  );
  return Math.hypot(FLAW_ERROR.impulses, Math.sqrt(2 / Math.max(1, sum(seen))));
}

const factorOf = (error: number): number => Math.exp(Math.min(700, 1.96 * error));

export function predict(codebook: Codebook, model: BenchModel, pilotCodes: number[]): Prediction {
  const { ber, quiet, white, error } = treatedBer(codebook, model, pilotCodes);
  const branches = branchModels(model);
  // A BER answers to a change in the noise roughly in proportion to its own logarithm.
  const steepness = quiet > white ? Math.log(quiet) / Math.log(white + LEAST_BER) : 1;
  const factor = factorOf(Math.sqrt(error ** 2 + steepness ** 2 * calibrationVariance(codebook, model)));
  const [struck, struckFactor] = [ber - quiet, factorOf(impulseError(branches))];
  const levels = calibratedLevels(codebook, branches);
  const endless = { ...model, calibration: amended(model.calibration, unclipped) };
  const [now, then] = [model, endless].map((one) => roughBer(levels, one));
  const unclippedBer = now === ber ? then : Math.min(ber, (ber * (then + LEAST_BER)) / (now + LEAST_BER));
  const [low, high] = [quiet / factor + struck / struckFactor, quiet * factor + struck * struckFactor];
  // The rule of three: a kind of slot that so many never showed may still be this common, at 95%.
  const { slots, slotsLost } = model.calibration;
  const unseen = Math.min(1 - Math.min(1, high), (STRUCK_BER * 3) / (slots - slotsLost));
  return { ber, low, high: Math.min(1, high) + unseen, unseen, unclippedBer };
}
