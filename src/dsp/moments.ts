import { dot, mean } from '../base/numbers.js';

export interface Moments {
  mean: number;
  /** The sum of squared deviations from the mean. */
  scatter: number;
}

export function moments(values: Float64Array): Moments {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  const mean = total / values.length;
  let scatter = 0;
  for (let i = 0; i < values.length; i++) scatter += (values[i] - mean) ** 2;
  return { mean, scatter };
}

/** Subtracts the mean in place, and returns the sum of squares that is left. */
export function centre(values: Float64Array): number {
  const { mean, scatter } = moments(values);
  for (let i = 0; i < values.length; i++) values[i] -= mean;
  return scatter;
}

/** The count and the mean of the values in each group. */
export function groupMeans(
  values: Float64Array,
  groups: Int32Array,
  size: number,
): { counts: Float64Array; means: Float64Array } {
  const counts = new Float64Array(size);
  const sums = new Float64Array(size);
  for (let i = 0; i < values.length; i++) {
    counts[groups[i]]++;
    sums[groups[i]] += values[i];
  }
  return { counts, means: sums.map((total, group) => total / (counts[group] || 1)) };
}

/** The least-squares slope of `y` on `x` through the origin, with its standard error. */
export function regress(y: Float64Array, x: Float64Array): { slope: number; error: number } {
  const spread = dot(x, x);
  if (!(spread > 0)) return { slope: 0, error: Number.POSITIVE_INFINITY };
  const slope = dot(x, y) / spread;
  const left = Math.max(0, dot(y, y) - slope * slope * spread);
  return { slope, error: Math.sqrt(left / Math.max(1, y.length - 1) / spread) };
}

/** `target += factor · values`, in place. */
export function addScaled(target: Float64Array, values: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * values[i];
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
