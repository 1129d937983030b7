/** Tells noise from outliers, before any law of the noise is known. */
import { median } from '../../base/numbers.js';

export const OUTLIER_SIGMAS = 6;
const MOST_BANDS = 12;
const BAND_SAMPLES = 400;
const MOST_ROUNDS = 12;
const NEIGHBOURS = 8;
const LIGHT_CELLS = 128;

/** Sorts slots into cells by their light, the more finely the less there is. */
export function byLight(light: Float64Array): { cells: Int32Array; levels: Float64Array } {
  let most = 1;
  for (let i = 0; i < light.length; i++) if (light[i] > most) most = light[i];
  const cells = new Int32Array(light.length);
  for (let i = 0; i < light.length; i++) cells[i] = LIGHT_CELLS * Math.sqrt(Math.max(0, light[i]) / most);
  return { cells, levels: new Float64Array(LIGHT_CELLS + 1).map((_, k) => most * (k / LIGHT_CELLS) ** 2) };
}

/** Gives each cell a band of cells of like level, each band with enough samples to show its own variance. */
function bandsOf(levels: Float64Array, counts: Float64Array, total: number): Int32Array {
  const size = Math.max(BAND_SAMPLES, total / MOST_BANDS);
  const bands = new Int32Array(levels.length);
  let [band, filled, rest] = [0, 0, total];
  for (const cell of [...levels.keys()].sort((a, b) => levels[a] - levels[b])) {
    if (filled >= size && rest >= size / 2) [band, filled] = [band + 1, 0];
    bands[cell] = band;
    filled += counts[cell];
    rest -= counts[cell];
  }
  return bands;
}

/** Each cell's variance, from the samples of its band that lie within `OUTLIER_SIGMAS` of it. */
export function trimmedVariances(
  left: Float64Array,
  ignored: Uint8Array,
  cells: Int32Array,
  levels: Float64Array,
  least: number,
): Float64Array {
  const counts = new Float64Array(levels.length);
  let total = 0;
  for (let i = 0; i < left.length; i++) {
    counts[cells[i]] += 1 - ignored[i];
    total += 1 - ignored[i];
  }
  const bands = bandsOf(levels, counts, total);
  let variances = new Float64Array(MOST_BANDS + 1).fill(Number.POSITIVE_INFINITY);
  for (let round = 0, moving = true; moving && round < MOST_ROUNDS; round++) {
    const [sums, kept] = [new Float64Array(variances.length), new Float64Array(variances.length)];
    for (let i = 0; i < left.length; i++) {
      const band = bands[cells[i]];
      const square = left[i] * left[i];
      if (ignored[i] || square > OUTLIER_SIGMAS ** 2 * variances[band]) continue;
      sums[band] += square;
      kept[band]++;
    }
    const fresh = sums.map((energy, band) => Math.max(least, energy / (kept[band] || 1)));
    moving = fresh.some((variance, band) => variance < 0.95 * variances[band]);
    variances = fresh;
  }
  return Float64Array.from(bands, (band) => variances[band]);
}

/**
 * Marks the samples that lie far from their neighbours as well as from the model, and gives the residuals with those
 * drawn in. After a step in the room's light the neighbours agree, and nothing is drawn in.
 */
export function tame(left: Float64Array, variances: Float64Array, outliers: Uint8Array): Float64Array {
  const tamed = left.slice();
  outliers.fill(0);
  for (let i = 0; i < left.length; i++) {
    if (left[i] * left[i] <= OUTLIER_SIGMAS ** 2 * variances[i]) continue;
    const limit = OUTLIER_SIGMAS * Math.sqrt(variances[i]);
    const around = median(left.subarray(Math.max(0, i - NEIGHBOURS), i + NEIGHBOURS + 1));
    if (Math.abs(left[i] - around) <= limit && Math.abs(around) > limit / 3) continue;
    outliers[i] = 1;
    tamed[i] = around + Math.sign(left[i] - around) * limit;
  }
  return tamed;
}
