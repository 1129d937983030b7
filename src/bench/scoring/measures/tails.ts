/** The distribution of whitened residuals in N dimensions: a Gaussian, and wider ones for its heavy tails. */

import { sum } from '../../../base/numbers.js';
import { gathered } from '../../../dsp/vectors.js';

/** A share of the symbols, and their variance as a multiple of the calibrated one. */
export interface Part {
  share: number;
  scale: number;
}

const MOST_PARTS = 3;
const STEPS = 60;
// On whole counts a narrower Gaussian would fit one reading, and say nothing of the next.
const LEAST_SCALE = 0.01;
const BINS_PER_UNIT = 8;
const BINS = 256;

/** Misses of about one size: how many, and their mean square. */
type Bin = { count: number; square: number };

const binOf = (square: number): number =>
  Math.min(BINS - 1, (BINS_PER_UNIT * Math.log(1 + square / LEAST_SCALE)) | 0);

/** Counts residuals by their squared length, which is all that the fit needs of them. */
export class ResidualHistogram {
  private readonly counts = new Float64Array(BINS);
  private readonly totals = new Float64Array(BINS);

  /** @param bins Is told the bin of each. */
  add(squares: Float64Array, bins?: Float64Array): this {
    const { counts, totals } = this;
    for (let i = 0; i < squares.length; i++) {
      const bin = binOf(squares[i]);
      if (bins) bins[i] = bin;
      counts[bin]++;
      totals[bin] += squares[i];
    }
    return this;
  }

  bins(): Bin[] {
    return Array.from(this.counts, (count, bin) => ({ count, square: this.totals[bin] / count }));
  }
}

/** The log of each part's density at no residual, less a constant. */
export const logHeight = ({ share, scale }: Part, size: number): number =>
  Math.log(share) - 0.5 * size * Math.log(scale);

/** The log density of a residual, and the chance that it came from each part. */
function blame(parts: Part[], square: number, size: number): { log: number; chances: number[] } {
  const logs = parts.map((part) => logHeight(part, size) - (0.5 * square) / part.scale);
  const best = Math.max(...logs);
  const odds = logs.map((log) => Math.exp(log - best));
  const total = sum(odds);
  return { log: best + Math.log(total), chances: odds.map((odd) => odd / total) };
}

/** Expectation maximisation, until the log-likelihood stops rising. */
function refine(bins: Bin[], start: Part[], size: number): { parts: Part[]; log: number } {
  const symbols = sum(bins.map(({ count }) => count));
  let [parts, log] = [start, -Infinity];
  for (let step = 0, gain = Infinity; step < STEPS && gain > 0.02; step++) {
    const [counts, squares] = [parts.map(() => 0), parts.map(() => 0)];
    let next = 0;
    for (const { count, square } of bins) {
      const blamed = blame(parts, square, size);
      next += count * blamed.log;
      for (let k = 0; k < parts.length; k++) {
        counts[k] += count * blamed.chances[k];
        squares[k] += count * blamed.chances[k] * square;
      }
    }
    parts = counts.flatMap((count, k) =>
      count > 0 ? { share: count / symbols, scale: Math.max(LEAST_SCALE, squares[k] / count / size) } : [],
    );
    [gain, log] = [next - log, next];
  }
  return { parts, log };
}

/** Adds parts for as long as each pays for its two parameters, by the Bayesian information criterion. */
export function fitTails(residuals: ResidualHistogram, size: number): Part[] {
  const bins = residuals.bins().filter(({ count }) => count > 0);
  const symbols = sum(bins.map(({ count }) => count));
  const widest = bins[bins.length - 1].square / size;
  let fit = refine(bins, [{ share: 1, scale: 1 }], size);
  for (let count = 1; count < MOST_PARTS; count++) {
    const { parts } = fit;
    const rare = { share: 1 / symbols, scale: Math.max(LEAST_SCALE, widest) };
    const common = { share: 0.05, scale: 4 * Math.min(...parts.map(({ scale }) => scale)) };
    const [one, other] = [rare, common].map((part) => refine(bins, [...parts, part], size));
    const best = one.log > other.log ? one : other;
    if (best.log - fit.log < Math.log(symbols) + 1) break;
    fit = best;
  }
  return fit.parts;
}

/** Writes each residual's weight in a robust fit: its expected precision, which is small for an outlier. */
export function robustWeights(squares: Float64Array, size: number, weights: Float64Array): void {
  const residuals = new ResidualHistogram().add(squares, weights);
  const parts = fitTails(residuals, size);
  const precisions = residuals
    .bins()
    .map(({ count, square }) =>
      count > 0 ? sum(blame(parts, square, size).chances.map((chance, k) => chance / parts[k].scale)) : 0,
    );
  gathered(new Float64Array(precisions), new Int32Array(weights), weights);
}
