/** The noise's distribution, as a Gaussian core with up to two wider Gaussians beside it. */
import { mean, sum, tabulate } from '../../../base/numbers.js';
import type { SweepFit } from '../../fit/sweep-fit.js';

/** A share of the samples, and their variance in units of the trimmed one. The core comes first. */
type Mixture = { share: number; variance: number }[];

/** Squared residuals of like size, and how many there are. */
interface Bin {
  square: number;
  count: number;
}

const BINS_PER_E = 20;
const ROUNDS = 150;
// What a further Gaussian must add to the log-likelihood: beyond chance, and enough to matter to a BER.
const WORTH = { least: 15, perSample: 5e-4, outliers: 4 };
// A Gaussian that is less than this much wider than the core cannot be told from it.
const LEAST_RATIO = 2.5;
const OUTLIER_SQUARE = 36;

function binned(squares: Float64Array): Bin[] {
  const bins: Bin[] = [];
  for (const square of squares) {
    const k = Math.floor(BINS_PER_E * Math.log1p(square));
    bins[k] ??= { square: 0, count: 0 };
    bins[k].square += square;
    bins[k].count++;
  }
  return bins.filter(Boolean).map(({ square, count }) => ({ square: square / count, count }));
}

const densities = (mixture: Mixture, square: number): number[] =>
  mixture.map(
    ({ share, variance }) => (share * Math.exp(-square / (2 * variance))) / Math.sqrt(variance) + 1e-300,
  );

/** Expectation-maximisation from a start. */
function tuned(bins: Bin[], start: Mixture): { mixture: Mixture; likelihood: number } {
  const total = sum(bins.map(({ count }) => count));
  let [mixture, likelihood] = [start, 0];
  for (let round = 0; round < ROUNDS; round++) {
    const parts = mixture.map(() => ({ count: 1e-9, energy: 0 }));
    const before = likelihood;
    likelihood = 0;
    for (const { square, count } of bins) {
      const each = densities(mixture, square);
      const all = sum(each);
      likelihood += count * Math.log(all);
      for (const [k, part] of parts.entries()) {
        part.count += (count * each[k]) / all;
        part.energy += (count * square * each[k]) / all;
      }
    }
    if (Math.abs(likelihood - before) < 0.01) break;
    mixture = parts.map(({ count, energy }) => ({
      share: count / total,
      variance: Math.max(1e-3, energy / count),
    }));
  }
  return { mixture, likelihood };
}

function bestMixture(bins: Bin[]): Mixture {
  const total = sum(bins.map(({ count }) => count));
  const wild = bins.filter(({ square }) => square > OUTLIER_SQUARE);
  const count = sum(wild.map((bin) => bin.count));
  const far = { share: count / total, variance: sum(wild.map((bin) => bin.count * bin.square)) / count };
  const [core, near] = [
    { share: 1, variance: 1 },
    { share: 0.02, variance: 6 },
  ];
  // An outlier or two say nothing about how often they come, and are only left out.
  const impulsive = count >= WORTH.outliers;
  const some = impulsive ? bins : bins.filter((bin) => !wild.includes(bin));
  const [plain, richer] = [[], [near]].map((more) =>
    tuned(some, [core, ...more, ...(impulsive ? [far] : [])]),
  );
  const [first, second] = richer.mixture;
  const pays = richer.likelihood - plain.likelihood > Math.max(WORTH.least, WORTH.perSample * total);
  return pays && second.variance > LEAST_RATIO * first.variance ? richer.mixture : plain.mixture;
}

export function fitImpulses(sweep: SweepFit): void {
  const { left, variances, ignored, unsure, hidden, fitted, whitening } = sweep;
  const squares = new Float64Array(left.length);
  let count = 0;
  for (let i = 0; i < left.length; i++) {
    if (!ignored[i] && !unsure[i] && !(whitening && whitening.scales[i] < 0.5))
      squares[count++] = (left[i] * left[i] + hidden[i]) / variances[i];
  }
  const mixture = count > 0 ? bestMixture(binned(squares.subarray(0, count))) : [];
  const [core, ...wider] = mixture;
  if (wider.length === 0) {
    fitted.impulses = sweep.core = undefined;
    return;
  }
  const usual = mean(variances);
  fitted.impulses = wider.map(({ share, variance }) => ({
    share,
    sigma: Math.sqrt(Math.max(0, variance - core.variance) * usual),
  }));
  const inCore = tabulate(BINS_PER_E * 5 * 4, (k) => {
    const each = densities(mixture, Math.expm1((k + 0.5) / BINS_PER_E / 4));
    return each[0] / sum(each);
  });
  sweep.core = left.map(
    (value, i) => inCore[Math.floor(4 * BINS_PER_E * Math.log1p((value * value) / variances[i]))] ?? 0,
  );
}
