import { carve } from '../../base/slab.js';
import { createDetector, decisionRegions, type Regions } from '../detector.js';
import type { ReceiverNoise } from '../noise.js';
import { Gaussians } from './gaussians.js';

/** Gives the label of the N samples that start at `at`. */
export type PointDetector = (samples: Float64Array, at: number) => number;

const FEW = 4;

/** The label with the greatest score, for up to `FEW` photodiodes. With the samples in registers it is thrice as quick. */
function bestOfFew(weights: Float64Array, biases: Float64Array, size: number): PointDetector {
  const rows = carve(Float64Array, biases.length * (FEW + 1));
  for (let label = 0; label < biases.length; label++) {
    rows[label * (FEW + 1)] = biases[label];
    for (let n = 0; n < size; n++) rows[label * (FEW + 1) + 1 + n] = weights[label * size + n];
  }
  return (samples: Float64Array, at: number): number => {
    const a = samples[at];
    const b = samples[at + 1];
    const c = size > 2 ? samples[at + 2] : 0;
    const d = size > 3 ? samples[at + 3] : 0;
    let best = 0;
    let most = -Infinity;
    for (let label = 0, row = 0; row < rows.length; label++, row += FEW + 1) {
      const score = rows[row] + rows[row + 1] * a + rows[row + 2] * b + rows[row + 3] * c + rows[row + 4] * d;
      if (score > most) {
        most = score;
        best = label;
      }
    }
    return best;
  };
}

/**
 * Where all points have one covariance Σ, the likeliest μ has the greatest μᵀΣ⁻¹(y − μ/2), which is linear in y.
 * It overwrites the means.
 */
function linearDetector({ size, count, means, roots }: Gaussians): PointDetector {
  const weights = means;
  const biases = carve(Float64Array, count);
  for (let label = 0, at = 0; label < count; label++, at += size) {
    for (let n = 0; n < size; n++) {
      for (let k = 0; k < n; k++) weights[at + n] -= roots[n * size + k] * weights[at + k];
      weights[at + n] /= roots[n * size + n];
      biases[label] -= 0.5 * weights[at + n] ** 2;
    }
    for (let n = size - 1; n >= 0; n--) {
      for (let k = n + 1; k < size; k++) weights[at + n] -= roots[k * size + n] * weights[at + k];
      weights[at + n] /= roots[n * size + n];
    }
  }
  if (size <= FEW) return bestOfFew(weights, biases, size);
  return (samples: Float64Array, at: number): number => {
    let best = 0;
    let most = -Infinity;
    for (let label = 0, row = 0; label < count; label++) {
      let score = biases[label];
      for (let n = 0; n < size; n++) score += weights[row++] * samples[at + n];
      if (score > most) {
        most = score;
        best = label;
      }
    }
    return best;
  };
}

/**
 * The maximum-likelihood detector of any 2^K points, given label by label with a level for each
 * photodiode. Of points that coincide the lowest label wins. Deciding allocates nothing.
 * @param regions Those of a lone photodiode, if they have been worked out.
 */
export function createPointDetector(
  points: Float64Array,
  noise: ReceiverNoise,
  regions?: Regions,
): PointDetector {
  if (noise.photodiodes.length === 1) {
    const detect = createDetector(regions ?? decisionRegions(points, noise.photodiodes[0]));
    return (samples: Float64Array, at: number): number => detect(samples[at]);
  }
  const gaussians = new Gaussians(points, noise);
  if (!gaussians.grows) return linearDetector(gaussians);
  const { count } = gaussians;
  return (samples: Float64Array, at: number): number => {
    let best = 0;
    let least = Infinity;
    for (let label = 0; label < count; label++) {
      const cost = gaussians.cost(label, samples, at, least);
      if (cost < least) {
        least = cost;
        best = label;
      }
    }
    return best;
  };
}
