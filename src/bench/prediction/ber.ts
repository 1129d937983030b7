/** The BER of a receiver that decides each slot by itself. */

import { mean, sum } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { removableLeak } from '../../dsp/zero-forcing.js';
import { receivedPoints } from '../../link/channel.js';
import type { Design } from '../../link/design.js';
import { errorRates } from '../../link/error-rate.js';
import { bitCount } from '../../link/mapping.js';
import { createPointDetector } from '../../link/points/detector.js';
import { pointErrorRates } from '../../link/points/error-rate.js';
import { Gaussians } from '../../link/points/gaussians.js';
import { feelsSteps, roundedBer } from '../../link/points/rounded.js';
import type { Calibration } from '../model/calibration.js';
import {
  type BenchModel,
  type BranchModel,
  branchModels,
  detectorNoise,
  idealChannel,
  interleaved,
  noiseAmong,
  visiblePoints,
} from '../receiver/link-model.js';
import { Neighbours } from '../receiver/neighbours.js';

/** The standard error of a BER that has to be sampled, as a share of it. */
export const SAMPLING_ERROR = 0.01;
const IMPULSE_DRAWS = 4096;

/** Once flicker or leak is subtracted, samples no longer sit on whole counts and rounding is just more noise. */
function isOffGrid({ calibration: { adc, flicker, leak }, compensation, feedback }: BranchModel): boolean {
  return (
    compensation &&
    (feedback || flicker !== null || adc.wideCodes !== undefined || removableLeak(leak).length > 0)
  );
}

function exactBer(levels: Float64Array, model: BranchModel): number {
  const { adc, offset, leak, sigma, varsigma } = model.calibration;
  if (!isOffGrid(model))
    return errorRates(levels, { variance: sigma ** 2, varsigma }, { ...adc, offset }).ber;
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

/** The BER under the Gaussian part of the noise, for each branch's levels. It is exact for one photodiode. */
export function gaussianBer(levels: Float64Array[], model: BenchModel): number {
  const branches = branchModels(model);
  if (branches.length === 1) return exactBer(levels[0], branches[0]);
  const points = visiblePoints(levels, branches);
  const noise = noiseAmong(levels, model);
  const adcs = branches.map((branch) => {
    const { adc, offset } = branch.calibration;
    return { step: adc.step, offset: isOffGrid(branch) ? undefined : offset - Math.max(0, adc.min) };
  });
  if (!branches[0].feedback && feelsSteps(noise, adcs)) return roundedBer(points, noise, adcs);
  return pointErrorRates(points, noise, { precision: SAMPLING_ERROR }).ber;
}

/** The same, but quick and smooth: for choosing powers, and for how much a change matters. */
export function roughBer(levels: Float64Array[], model: BenchModel): number {
  if (levels.length === 1) return gaussianBer(levels, model);
  const neighbours = new Neighbours(visiblePoints(levels, branchModels(model)), noiseAmong(levels, model));
  const { points, size, near } = neighbours;
  const pointOf = (label: number): Float64Array => points.subarray(label * size, (label + 1) * size);
  const place = (label: number, into: Float64Array): void => into.set(pointOf(label));
  return (
    mean(near.map((_, label) => neighbours.errors(label, pointOf(label), place).bits)) /
    Math.log2(near.length)
  );
}

/** Adds the errors that impulses make to the BER of the slots that have none. */
export function withImpulses(ber: number, levels: Float64Array[], model: BenchModel): number {
  const branches = branchModels(model);
  const kinds = branches.flatMap(
    ({ calibration }, n) => calibration.impulses?.map((kind) => ({ ...kind, n })) ?? [],
  );
  if (kinds.length === 0) return ber;
  const [points, noise] = [interleaved(levels), noiseAmong(levels, model)];
  const [gaussians, detect] = [new Gaussians(points, noise), createPointDetector(points, noise)];
  const [z, samples] = [new Float64Array(levels.length), new Float64Array(levels.length)];
  const random = new Random(0);
  const rates = kinds.map(({ share, sigma, n }) => {
    if (levels.length === 1) {
      const [{ variance, varsigma }] = noise.photodiodes;
      const wider = variance + sigma * sigma;
      return (
        share * errorRates(points, { variance: wider, varsigma: varsigma * Math.sqrt(variance / wider) }).ber
      );
    }
    let errors = 0;
    for (let draw = 0; draw < IMPULSE_DRAWS; draw++) {
      const label = draw % gaussians.count;
      for (let k = 0; k < z.length; k++) z[k] = random.gaussian();
      gaussians.receive(label, z, samples);
      samples[n] += sigma * random.gaussian();
      errors += bitCount(label ^ detect(samples, 0));
    }
    return (share * errors) / IMPULSE_DRAWS / Math.log2(gaussians.count);
  });
  return Math.max(0, 1 - sum(kinds.map(({ share }) => share))) * ber + sum(rates);
}

/** The BER of the paper's model on the calibrated gains and white noise, with the light times `scale`. */
export function idealBer({ symbols }: Design, calibration: Calibration, scale = 1): number {
  const { channel, noise } = idealChannel(calibration);
  const points = receivedPoints(channel, symbols).map((level) => scale * level);
  return pointErrorRates(points, noise, { precision: SAMPLING_ERROR }).ber;
}
