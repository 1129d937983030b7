/** The noise's distribution, as a Gaussian core with up to two wider Gaussians beside it. */
import { mean, sum, tabulate } from '../../../base/numbers.js';
import { type Bin, fitMixture, type Part, posterior } from '../../../dsp/gaussian-mixture.js';
import type { SweepFit } from '../../fit/sweep-fit.js';

const BINS_PER_E = 20;
const LEAST_VARIANCE = 1e-3;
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

/** Its variances are in units of the trimmed one, and its core comes first. */
function bestMixture(bins: Bin[]): Part[] {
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
    fitMixture(some, [core, ...more, ...(impulsive ? [far] : [])], 1, LEAST_VARIANCE),
  );
  const [first, second] = richer.parts;
  const pays = richer.log - plain.log > Math.max(WORTH.least, WORTH.perSample * total);
  return pays && second.variance > LEAST_RATIO * first.variance ? richer.parts : plain.parts;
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
  const inCore = tabulate(
    BINS_PER_E * 5 * 4,
    (k) => posterior(mixture, Math.expm1((k + 0.5) / BINS_PER_E / 4), 1)[0],
  );
  sweep.core = left.map(
    (value, i) => inCore[Math.floor(4 * BINS_PER_E * Math.log1p((value * value) / variances[i]))] ?? 0,
  );
}
