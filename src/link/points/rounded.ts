/**
 * The BER where the ADC's steps are not small beside the noise. Noise that the photodiodes share cancels, and can leave
 * little but their rounding, which is bounded and far from Gaussian.
 */

import { tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { inverseOf } from '../../dsp/regression.js';
import { bitCount } from '../mapping.js';
import { type ReceiverNoise, varianceAt } from '../noise.js';
import { cholesky } from './covariance.js';
import { createPointDetector } from './detector.js';

/** One photodiode's ADC, in counts. Without an offset, samples fall anywhere between its steps. */
export interface Steps {
  step: number;
  offset?: number;
}

// Rounding is taken for Gaussian where the noise that no other photodiode shares has this many times its variance.
const SMOOTH = 8;
const LEAST_VARIANCE = 1e-4;
const DRAWS = { round: 2 ** 16, most: 2 ** 21 };
// Weighted errors count for fewer: the square of their sum over the sum of their squares. So many give 2.5%.
const ENOUGH_ERRORS = 1600;
// The noise is widened by each of these factors, and weighted back. The one that does best gets the other draws.
const WIDENINGS = [1, 1.3, 1.7, 2.3, 3.3, 5, 8];

/** @param noise With the rounding in it, as the detector assumes. */
export function feelsSteps({ photodiodes, correlation }: ReceiverNoise, adcs: Steps[]): boolean {
  const precision = correlation && inverseOf(correlation.map((row) => [...row]));
  return photodiodes.some(
    ({ variance }, n) => variance / (precision?.[n][n] ?? 1) < (SMOOTH * adcs[n].step ** 2) / 12,
  );
}

/** The Cholesky factor of the noise's covariance at one point, before it is rounded. */
export function analogueRoot(
  point: ArrayLike<number>,
  { photodiodes, correlation }: ReceiverNoise,
  adcs: Steps[],
): Float64Array {
  const size = photodiodes.length;
  const deviations = photodiodes.map((noise, n) => Math.sqrt(varianceAt(noise, point[n])));
  const root = new Float64Array(size * size).map((_, at) => {
    const [i, j] = [Math.floor(at / size), at % size];
    if (i === j) return deviations[i] ** 2 - adcs[i].step ** 2 / 12;
    return j < i ? (correlation?.[i][j] ?? 0) * deviations[i] * deviations[j] : 0;
  });
  cholesky(root, 0, size, LEAST_VARIANCE);
  return root;
}

/** By importance sampling. */
export function roundedBer(points: Float64Array, noise: ReceiverNoise, adcs: Steps[]): number {
  const size = adcs.length;
  const count = points.length / size;
  const roots = tabulate(count, (label) => analogueRoot(points.subarray(label * size), noise, adcs));
  const [detect, random] = [createPointDetector(points, noise), new Random(1)];
  const [z, samples] = [new Float64Array(size), new Float64Array(size)];
  const tallies = WIDENINGS.map((widening) => ({ widening, draws: 0, total: 0, squares: 0 }));
  type Tally = (typeof tallies)[number];
  const worth = ({ total, squares }: Tally): number => total ** 2 / squares || 0;
  const drawMore = (tally: Tally): void => {
    const { widening } = tally;
    for (let draw = 0; draw < DRAWS.round; draw++) {
      const label = draw % count;
      let square = 0;
      for (let n = 0; n < size; n++) {
        z[n] = random.gaussian();
        square += z[n] * z[n];
        const { step, offset = step * random.uniform() } = adcs[n];
        let value = offset + points[label * size + n];
        for (let k = 0; k <= n; k++) value += widening * roots[label][n * size + k] * z[k];
        samples[n] = step * Math.floor(value / step + 0.5) - offset;
      }
      const wrong = bitCount(label ^ detect(samples, 0));
      const weight = wrong && wrong * widening ** size * Math.exp(0.5 * square * (1 - widening * widening));
      tally.total += weight;
      tally.squares += weight * weight;
    }
    tally.draws += DRAWS.round;
  };
  let [best] = tallies;
  for (const tally of tallies) {
    if (worth(best) < ENOUGH_ERRORS) drawMore(tally);
    if (worth(tally) > worth(best)) best = tally;
  }
  while (best.total > 0 && worth(best) < ENOUGH_ERRORS && best.draws < DRAWS.most) drawMore(best);
  return best.total / best.draws / Math.log2(count);
}
