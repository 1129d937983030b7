/** The simulated BER: what this receiver should give on the bench that the calibration describes. */
import { sum, tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import type { Calibration } from '../calibration/calibration.js';
import { amended } from '../calibration/in-use.js';
import { unclipped } from '../flaws/clipping.js';
import { gaussianBer, roughBer, SAMPLING_ERROR, withImpulses } from './ber.js';
import {
  type BenchModel,
  branchModels,
  type Codebook,
  calibratedLevels,
  levelsOf,
  lightOf,
  type Prediction,
} from './model.js';
import { rehearse } from './rehearsal.js';

const GAIN_TRIALS = 6;
// Keeps the logarithm finite where the BER underflows.
const LEAST_BER = 1e-300;
// What the fit of the flaws leaves unsure, as a standard error: this share of the logarithm of what they cost.
const FLAW_ERROR = { least: 0.02, share: 0.1 };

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
    for (const { label, led } of codebook.design.symbols)
      if (curves[led - 1].bend !== 0) levels[label] += error(led - 1);
    return levels;
  };
  return (
    squaredShift(({ sigma, uncertainty }) => ({ sigma: sigma + uncertainty.sigma })) +
    squaredShift(({ varsigma, uncertainty }) => ({ varsigma: varsigma + uncertainty.varsigma })) +
    sum(tabulate(GAIN_TRIALS, () => squaredShift(() => ({}), branches.map(shaken)))) / GAIN_TRIALS
  );
}

/** The BER, and the variance of its logarithm that comes from how it was worked out. */
export function treatedBer(
  codebook: Codebook,
  model: BenchModel,
  pilotCodes: number[],
): { ber: number; variance: number } {
  const branches = branchModels(model);
  const levels = calibratedLevels(codebook, branches);
  const white = gaussianBer(levels, model);
  const plain = withImpulses(white, levels, model);
  const sampling = branches.length > 1 ? SAMPLING_ERROR ** 2 : 0;
  const doubt = (ber: number): number =>
    (FLAW_ERROR.least +
      FLAW_ERROR.share * Math.min(5, Math.abs(Math.log((ber + LEAST_BER) / (white + LEAST_BER))))) **
    2;
  if (!(model.compensation && branches[0].feedback))
    return { ber: plain, variance: sampling + (plain === white ? 0 : doubt(plain)) };
  const { ber, error } = rehearse(codebook, model, pilotCodes);
  return { ber, variance: error ** 2 + doubt(ber) };
}

export function predict(codebook: Codebook, model: BenchModel, pilotCodes: number[]): Prediction {
  const { ber, variance } = treatedBer(codebook, model, pilotCodes);
  const factor = Math.exp(Math.min(700, 1.96 * Math.sqrt(variance + calibrationVariance(codebook, model))));
  const branches = branchModels(model);
  const levels = calibratedLevels(codebook, branches);
  const endless = { ...model, calibration: amended(model.calibration, unclipped) };
  const [now, then] = [model, endless].map((one) => roughBer(levels, one));
  const unclippedBer = now === ber ? then : Math.min(ber, (ber * (then + LEAST_BER)) / (now + LEAST_BER));
  return { ber, low: ber / factor, high: Math.min(1, ber * factor), unclippedBer };
}
