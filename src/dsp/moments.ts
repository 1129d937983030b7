import { dot, mean } from '../base/numbers.js';
import { affine, clamped, products, quotients } from './vectors.js';

export interface Moments {
  mean: number;
  /** The sum of squared deviations from the mean. */
  scatter: number;
}

function squaresAbout(values: Float64Array, level: number): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += (values[i] - level) * (values[i] - level);
  return total;
}

export function moments(values: Float64Array): Moments {
  const usual = mean(values);
  return { mean: usual, scatter: squaresAbout(values, usual) };
}

/** Subtracts the mean in place, and returns the sum of squares that is left. */
export function centre(values: Float64Array): number {
  const { mean, scatter } = moments(values);
  affine(values, 1, -mean, values);
  return scatter;
}

/** The count and the mean of the values in each group, of those whose `mask` is 1 if there is one. */
export function groupMeans(
  values: Float64Array,
  groups: Int32Array,
  size: number,
  mask?: Float64Array,
): { counts: Float64Array; means: Float64Array } {
  const counts = new Float64Array(size);
  const sums = new Float64Array(size);
  for (let i = 0; i < values.length; i++) {
    if (mask && !mask[i]) continue;
    counts[groups[i]]++;
    sums[groups[i]] += values[i];
  }
  return { counts, means: quotients(sums, clamped(counts, 1, Infinity)) };
}

/** The least-squares slope of `y` on `x` through the origin, with its standard error. */
export function regress(y: Float64Array, x: Float64Array): { slope: number; error: number } {
  const spread = dot(x, x);
  if (!(spread > 0)) return { slope: 0, error: Number.POSITIVE_INFINITY };
  const slope = dot(x, y) / spread;
  const left = Math.max(0, dot(y, y) - slope * slope * spread);
  return { slope, error: Math.sqrt(left / Math.max(1, y.length - 1) / spread) };
}

/** A running variance after a block with this scatter. Each sample has 1/256 of the weight, however few a block holds. */
export function smoothedVariance(variance: number, scatter: number, count: number): number {
  return count > 1 ? variance + (scatter - (count - 1) * variance) / (count + 255) : variance;
}

/** The least-squares line through some points. With one point, or none apart, it has the slope given. */
export function lineThrough(
  points: [x: number, y: number][],
  usualSlope: number,
): { intercept: number; slope: number } {
  const [x, y] = [0, 1].map((axis) => Float64Array.from(points, (point) => point[axis]));
  const [meanX, meanY] = [mean(x), mean(y)];
  centre(y);
  const slope = centre(x) > 0 ? regress(y, x).slope : usualSlope;
  return { intercept: meanY - slope * meanX, slope };
}

/** Takes each group's mean from its values whose `mask` is 1, and zeroes the rest, in place. */
export function centreGroups(
  values: Float64Array,
  groups: Int32Array,
  size: number,
  mask: Float64Array,
): Float64Array {
  const { means } = groupMeans(values, groups, size, mask);
  for (let i = 0; i < values.length; i++) values[i] = mask[i] ? values[i] - means[groups[i]] : 0;
  return values;
}

/** By group: the least-squares slope of the values whose `mask` is 1 on `x`. Without `x` it is their mean. */
export function groupSlopes(
  values: Float64Array,
  x: Float64Array | undefined,
  groups: Int32Array,
  size: number,
  mask: Float64Array,
): Float64Array {
  if (!x) return groupMeans(values, groups, size, mask).means;
  const [cross, spread] = [values, x].map((y) => groupMeans(products(x, y), groups, size, mask).means);
  return cross.map((value, group) => value / (spread[group] || 1));
}

/** The mean of the values that have neither flag, or 0 if there are none. */
export function meanUnflagged(values: Float64Array, flags: Uint8Array, others: Uint8Array): number {
  let total = 0;
  let count = 0;
  for (let i = 0; i < values.length; i++) {
    if (flags[i] | others[i]) continue;
    total += values[i];
    count++;
  }
  return total / (count || 1);
}
