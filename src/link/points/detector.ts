import { createDetector, decisionRegions } from '../detector.js';
import type { ReceiverNoise } from '../noise.js';
import { Gaussians } from './gaussians.js';

/** Gives the label of the N samples that start at `at`. */
export type PointDetector = (samples: Float64Array, at: number) => number;

/**
 * The maximum-likelihood detector of any 2^K points, given label by label with a level for each
 * photodiode. Of points that coincide the lowest label wins. Deciding allocates nothing.
 */
export function createPointDetector(points: Float64Array, noise: ReceiverNoise): PointDetector {
  if (noise.photodiodes.length === 1) {
    const detect = createDetector(decisionRegions(points, noise.photodiodes[0]));
    return (samples: Float64Array, at: number): number => detect(samples[at]);
  }
  const gaussians = new Gaussians(points, noise);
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
