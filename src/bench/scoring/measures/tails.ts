/** The distribution of whitened residuals in N dimensions: a Gaussian, and wider ones for its heavy tails. */

import { sum } from '../../../base/numbers.js';
import { type Bin, fitMixture, type Part, posterior } from '../../../dsp/gaussian-mixture.js';
import { gathered } from '../../../dsp/vectors.js';

const MOST_PARTS = 3;
// On whole counts a narrower Gaussian would fit one reading, and say nothing of the next.
const LEAST_VARIANCE = 0.01;
const BINS_PER_UNIT = 8;
const BINS = 256;

const binOf = (square: number): number =>
  Math.min(BINS - 1, (BINS_PER_UNIT * Math.log(1 + square / LEAST_VARIANCE)) | 0);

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

/**
 * Adds parts for as long as each pays for its two parameters, by the Bayesian information criterion.
 * Variances are multiples of the calibrated one.
 */
export function fitTails(residuals: ResidualHistogram, size: number): Part[] {
  const bins = residuals.bins().filter(({ count }) => count > 0);
  const symbols = sum(bins.map(({ count }) => count));
  const widest = bins[bins.length - 1].square / size;
  let fit = fitMixture(bins, [{ share: 1, variance: 1 }], size, LEAST_VARIANCE);
  for (let count = 1; count < MOST_PARTS; count++) {
    const { parts } = fit;
    const rare = { share: 1 / symbols, variance: Math.max(LEAST_VARIANCE, widest) };
    const common = { share: 0.05, variance: 4 * Math.min(...parts.map(({ variance }) => variance)) };
    const [one, other] = [rare, common].map((part) =>
      fitMixture(bins, [...parts, part], size, LEAST_VARIANCE),
    );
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
      count > 0 ? sum(posterior(parts, square, size).map((chance, k) => chance / parts[k].variance)) : 0,
    );
  gathered(new Float64Array(precisions), new Int32Array(weights), weights);
}
