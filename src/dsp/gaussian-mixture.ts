/** Noise with heavy tails, as a mixture of Gaussians of zero mean. It is fitted by expectation-maximisation (EM). */
import { sum } from '../base/numbers.js';

/** A share of the samples, and their variance in each dimension. */
export interface Part {
  share: number;
  variance: number;
}

/** Samples of like size: how many, and their mean squared length. The fit needs no more of them. */
export interface Bin {
  count: number;
  square: number;
}

const ROUNDS = 150;
const SETTLED_NATS = 0.01;

/** The log of a part's density at zero, less a constant. */
export const logHeight = ({ share, variance }: Part, dimensions: number): number =>
  Math.log(share) - 0.5 * dimensions * Math.log(variance);

/** Writes the chance that a sample came from each part, and gives its log density. */
function weigh(parts: Part[], heights: number[], square: number, chances: number[]): number {
  let best = -Infinity;
  for (let k = 0; k < parts.length; k++) {
    chances[k] = heights[k] - (0.5 * square) / parts[k].variance;
    best = Math.max(best, chances[k]);
  }
  let total = 0;
  for (let k = 0; k < parts.length; k++) total += chances[k] = Math.exp(chances[k] - best);
  for (let k = 0; k < parts.length; k++) chances[k] /= total;
  return best + Math.log(total);
}

/** The chance that a sample came from each part. */
export function posterior(parts: Part[], square: number, dimensions: number): number[] {
  const chances: number[] = [];
  weigh(
    parts,
    parts.map((part) => logHeight(part, dimensions)),
    square,
    chances,
  );
  return chances;
}

/** From a start, until the log-likelihood stops rising. No part becomes narrower than `least`. */
export function fitMixture(
  bins: Bin[],
  start: Part[],
  dimensions: number,
  least: number,
): { parts: Part[]; log: number } {
  let [parts, log] = [start, 0];
  for (let round = 0; round < ROUNDS; round++) {
    const [counts, squares, before] = [parts.map(() => 1e-9), parts.map(() => 0), log];
    const [heights, chances] = [parts.map((part) => logHeight(part, dimensions)), [] as number[]];
    log = 0;
    for (const { count, square } of bins) {
      log += count * weigh(parts, heights, square, chances);
      for (let k = 0; k < parts.length; k++) {
        counts[k] += count * chances[k];
        squares[k] += count * chances[k] * square;
      }
    }
    if (round > 0 && Math.abs(log - before) < SETTLED_NATS) break;
    parts = counts.map((count, k) => ({
      share: count / sum(counts),
      variance: Math.max(least, squares[k] / count / dimensions),
    }));
  }
  return { parts, log };
}
