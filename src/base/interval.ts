import { bisect } from './bisect.js';
import { betaDistribution, gaussianTail, TAIL_END } from './special.js';

/** The chance left on each side of a 95% interval. */
export const TAIL = 0.025;
const TAIL_Z = 1.959963984540054;
/** From this shape on, a skew-corrected Gaussian quantile is right to seven digits. */
const NEARLY_GAUSSIAN = 5000;

export interface ErrorCounts {
  symbols: number;
  bitErrors: number;
  /** The sum over symbols of the square of the bit errors in each. */
  squaredBitErrors: number;
}

/** The number of standard deviations past which a Gaussian has this tail. */
export function gaussianQuantile(tail: number): number {
  return tail === TAIL ? TAIL_Z : bisect(0, TAIL_END, (z) => gaussianTail(z) > tail)[0];
}

/** The point that cuts off the lower (side −1) or upper (side 1) tail of the beta distribution with these moments. */
function betaLimit(mean: number, variance: number, side: number, tail: number): number {
  if (!(variance > 0)) return mean;
  if (mean > 0.5) return 1 - betaLimit(1 - mean, variance, -side, tail);
  const size = (mean * (1 - mean)) / variance - 1;
  const deviation = Math.sqrt(variance);
  if (mean * size > NEARLY_GAUSSIAN) {
    const z = gaussianQuantile(tail);
    const skewShift = ((z ** 2 - 1) * (1 - 2 * mean)) / (3 * (size + 2));
    return mean + side * z * deviation + skewShift;
  }
  const chance = side < 0 ? tail : 1 - tail;
  const below = (x: number): boolean => betaDistribution(x, mean * size, (1 - mean) * size) < chance;
  // No distribution has a 2.5% point more than 6.25 deviations from its mean, and these thin
  // out exponentially beyond.
  const reach = Math.max(7, -1.5 * Math.log(tail)) * deviation;
  return bisect(Math.max(0, mean - reach), Math.min(1, mean + reach), below)[0];
}

/**
 * An interval for the BER, of 95% unless another tail is given, with symbols as the independent trials.
 *
 * Each end allows for one more symbol than was seen, wholly right or wholly wrong, and takes a quantile
 * of a beta distribution fitted to the mean under uniformly random weights. With one bit a symbol this
 * is the Clopper–Pearson interval; with rare errors it is Fay and Feuer's gamma interval.
 */
export function berInterval(counts: ErrorCounts, bits: number, tail = TAIL): [low: number, high: number] {
  const trials = counts.symbols + 1;
  const limit = (unseen: number, side: number): number => {
    const mean = (counts.bitErrors / bits + unseen) / trials;
    const meanSquare = (counts.squaredBitErrors / bits ** 2 + unseen) / trials;
    return betaLimit(mean, (meanSquare - mean * mean) / (trials + 1), side, tail);
  };
  return [limit(0, -1), limit(1, 1)];
}
