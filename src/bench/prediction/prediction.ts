/** The simulated BER: what the link model gives for the calibration alone. */
import { clamp, mean, sum, tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import type { Design } from '../../link/design.js';
import { errorRates } from '../../link/error-rate.js';
import type { Noise } from '../../link/noise.js';
import { roundingVariance } from '../adc.js';
import type { Calibration } from '../calibration/calibration.js';
import { lightAt } from '../flaws/nonlinearity/predistortion.js';
import { noiseGain, removableLeak } from '../flaws/settling/equaliser.js';

/** A design and the drive code that plays each of its labels. */
export interface Codebook {
  design: Design;
  codes: number[];
}

/** What the bench takes itself to be. */
export interface BenchModel {
  calibration: Calibration;
  compensation: boolean;
  /** Set where the codes were predistorted, whatever a replay now does about compensation. */
  predistorted?: boolean;
  maxCode: number;
}

export interface Prediction {
  ber: number;
  /** The 95% range that the calibration's own uncertainty leaves. */
  low: number;
  high: number;
  /** The BER if the ADC had no floor or ceiling. */
  unclippedBer: number;
}

const GAIN_TRIALS = 6;
// Keeps the logarithm finite where the BER underflows.
const LEAST_BER = 1e-300;

/** Each label's fraction of its LED's full light. Without compensation the LEDs are taken to be linear. */
export function lightOf(
  { design, codes }: Codebook,
  { calibration, compensation, predistorted, maxCode }: BenchModel,
): Float64Array {
  return Float64Array.from(design.symbols, ({ led, label }) =>
    compensation || predistorted ? lightAt(calibration, led, codes[label] / maxCode) : codes[label] / maxCode,
  );
}

export function levelsOf({ symbols }: Design, light: Float64Array, gains: ArrayLike<number>): Float64Array {
  return light.map((fraction, label) => gains[symbols[label].led - 1] * fraction);
}

/** The noise at the detector, rounding included, after a slot of this level. */
export function detectorNoise({ calibration, compensation }: BenchModel, earlierLevel = 0): Noise {
  const { sigma, varsigma, adc, leak } = calibration;
  // Under a leak, a sample's noise grows partly with its own level and partly with those before it.
  const earlier = compensation ? clamp(sum(removableLeak(leak)), 0, 1) : 0;
  const growth = (sigma * varsigma) ** 2;
  const variance = sigma ** 2 + growth * earlier * earlierLevel + roundingVariance(adc);
  return {
    variance: variance * (compensation ? noiseGain(leak) : 1),
    varsigma: Math.sqrt((growth * (1 - earlier)) / variance),
  };
}

export function exactBer(levels: Float64Array, model: BenchModel): number {
  const { adc, offset, flicker, leak, sigma, varsigma } = model.calibration;
  // Once flicker or leak is subtracted, samples no longer sit on whole counts and rounding is just more noise.
  const offGrid = model.compensation && (flicker !== null || removableLeak(leak).length > 0);
  if (!offGrid) return errorRates(levels, { variance: sigma ** 2, varsigma }, { ...adc, offset }).ber;
  // Where the noise depends on the slot before, the BER is averaged over four even quantiles of that slot's level.
  const rising = levels.toSorted();
  const earlier =
    varsigma > 0 && leak.length > 0
      ? [1, 3, 5, 7].map((eighth) => rising[(eighth * rising.length) >> 3])
      : [0];
  return mean(
    earlier.map((level) => errorRates(levels, detectorNoise(model, level), { ...adc, offset, step: 0 }).ber),
  );
}

export function predict(codebook: Codebook, model: BenchModel): Prediction {
  const { calibration } = model;
  const { gains, curves, sigma, varsigma, uncertainty, adc } = calibration;
  const light = lightOf(codebook, model);
  const exact = levelsOf(codebook.design, light, gains);
  const berWith = (change: Partial<Calibration>, levels: Float64Array = exact): number =>
    exactBer(levels, { ...model, calibration: { ...calibration, ...change } });
  const ber = berWith({});
  const squaredShift = (change: Partial<Calibration>, levels?: Float64Array): number =>
    Math.log((berWith(change, levels) + LEAST_BER) / (ber + LEAST_BER)) ** 2;

  // The delta method on log BER. Moving every gain at once, each way at random, measures their joint effect.
  const random = new Random(0);
  const error = (m: number): number => (2 * random.below(2) - 1) * uncertainty.gains[m];
  const shaken = (): Float64Array => {
    const levels = levelsOf(
      codebook.design,
      light,
      gains.map((gain, m) => gain && gain + error(m)),
    );
    // Each point of a bent curve is about as uncertain as its end.
    for (const { label, led } of codebook.design.symbols)
      if (curves[led - 1].bend !== 0) levels[label] += error(led - 1);
    return levels;
  };
  const variance =
    squaredShift({ sigma: sigma + uncertainty.sigma }) +
    squaredShift({ varsigma: varsigma + uncertainty.varsigma }) +
    sum(tabulate(GAIN_TRIALS, () => squaredShift({}, shaken()))) / GAIN_TRIALS;
  const factor = Math.exp(Math.min(700, 1.96 * Math.sqrt(variance)));
  const unclippedBer = berWith({ adc: { ...adc, min: -Infinity, max: Infinity } });
  return { ber, low: ber / factor, high: Math.min(1, ber * factor), unclippedBer };
}
