import type { Observations } from './observations.js';

/** Slots' samples, NaN where lost, and their drives. */
export type Driven = Pick<Observations, 'values' | 'drives'>;

/** The regression of one sample in every `period` on the drive of so many slots before. `clearness` is in standard errors. */
export function following(
  { values, drives }: Driven,
  lag: number,
  phase = 0,
  period = 1,
): Record<'slope' | 'error' | 'clearness' | 'correlation', number> {
  let [count, x, y, xx, xy, yy] = [0, 0, 0, 0, 0, 0];
  // Sums about one of the values are exactly zero where all are alike.
  const origin = values.find(Number.isFinite) ?? 0;
  for (let i = phase; i < values.length; i += period) {
    if (i < lag || i - lag >= drives.length || Number.isNaN(values[i])) continue;
    count++;
    x += drives[i - lag];
    const value = values[i] - origin;
    y += value;
    xx += drives[i - lag] ** 2;
    xy += drives[i - lag] * value;
    yy += value * value;
  }
  const [spread, scatter] = [xx - (x * x) / count, yy - (y * y) / count];
  const slope = (xy - (x * y) / count) / spread || 0;
  const error = Math.sqrt(Math.max(0, scatter / spread - slope * slope) / (count - 1));
  return {
    slope,
    error,
    clearness: slope / error || 0,
    correlation: slope * Math.sqrt(spread / scatter) || 0,
  };
}
