import { tabulate } from '../base/numbers.js';
import { TAIL_END } from '../base/special.js';
import { levelGroups } from './distance.js';
import { type Noise, varianceAt, varianceFactor } from './noise.js';

/** A sample from `bounds[i − 1]` up to, but not including, `bounds[i]` is decided as `labels[i]`. */
export interface Regions {
  bounds: Float64Array;
  labels: Uint16Array;
}

const CELLS_PER_REGION = 8;

/** The sample above which the higher of two levels is the likelier. */
function crossing(low: number, high: number, noise: Noise): number {
  const gap = high - low;
  const { varsigma } = noise;
  const growth = (varsigma ** 2 * (Math.max(0, high) - Math.max(0, low))) / varianceFactor(varsigma, low);
  if (growth === 0) return low + gap / 2;
  // The upper root of growth·t² + 2·gap·t = c, in a form that does not cancel.
  const c = gap * gap + varianceAt(noise, high) * Math.log1p(growth);
  return low + c / (gap + Math.sqrt(gap * gap + growth * c));
}

/**
 * Maximum-likelihood regions for levels given by label. Of equal levels the lowest label wins.
 *
 * With v(r) = σ²(1 + ς²r), likelihood ratios depend on the sample y only through (1 + ς²y)². So each level
 * has one region above y = −1/ς², in order, and its mirror image below, where wide Gaussians win again.
 * The images are left out when no noise can reach them.
 */
export function decisionRegions(levels: ArrayLike<number>, noise: Noise): Regions {
  let labels = levelGroups(levels).map((group) => group[0]);
  let bounds = labels.slice(1).map((label, i) => crossing(levels[labels[i]], levels[label], noise));
  for (let i = 1; i < bounds.length; i++) bounds[i] = Math.max(bounds[i], bounds[i - 1]);
  const mirror = -1 / noise.varsigma ** 2;
  if (-mirror < TAIL_END * Math.sqrt(noise.variance) && mirror < bounds[0]) {
    bounds = [...bounds.map((bound) => 2 * mirror - bound).reverse(), ...bounds];
    labels = [...labels.slice(1).reverse(), ...labels];
  }
  return { bounds: new Float64Array(bounds), labels: new Uint16Array(labels) };
}

/** The ends of each label's region, leaving out its mirror image. A label that owns none gets [0, 0). */
export function ownRegions(
  { bounds, labels }: Regions,
  count: number,
): { low: Float64Array; high: Float64Array } {
  const low = new Float64Array(count);
  const high = new Float64Array(count);
  labels.forEach((label, region) => {
    low[label] = bounds[region - 1] ?? -Infinity;
    high[label] = bounds[region] ?? Infinity;
  });
  return { low, high };
}

/** How many of the rising bounds are at or below a value. */
export function regionOf(bounds: Float64Array, value: number): number {
  let low = 0;
  let high = bounds.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (bounds[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Decides samples through an even grid, most of whose cells lie within one region. It reaches past the outer levels. */
export function createDetector({ bounds, labels }: Regions): (sample: number) => number {
  const cells = CELLS_PER_REGION * labels.length;
  const span = 1.5 * ((bounds.at(-1) ?? 0) - (bounds.at(0) ?? 0));
  const start = (bounds.at(0) ?? 0) - span / 6;
  const scale = span > 0 ? cells / span : 0;
  const cellOf = (value: number): number => {
    const position = (value - start) * scale;
    return position > 0 ? (position < cells ? position | 0 : cells) : 0;
  };
  // A receiver makes a detector for most frames, and plain arrays are much quicker to make than typed ones.
  const boundsBefore = new Array<number>(cells + 2).fill(0);
  for (let k = 0; k < bounds.length; k++) boundsBefore[cellOf(bounds[k]) + 1]++;
  for (let cell = 1; cell < boundsBefore.length; cell++) boundsBefore[cell] += boundsBefore[cell - 1];
  const ends = tabulate(labels.length, (region) => (region < bounds.length ? bounds[region] : Number.NaN));
  return (sample: number): number => {
    let region = boundsBefore[cellOf(sample)];
    // The first step takes no branch, since noise would make it hard to foretell.
    region += +(ends[region] <= sample);
    while (ends[region] <= sample) region++;
    return labels[region];
  };
}
