import { CERTAIN_SIGMAS } from '../../dsp/significance.js';
import type { Observations } from '../fit/observations.js';
import { general } from '../flaws/finding.js';
import type { Finding, Measured } from '../model/calibration.js';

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
  for (let i = phase; i < values.length; i += period) {
    if (i < lag || i - lag >= drives.length || Number.isNaN(values[i])) continue;
    count++;
    x += drives[i - lag];
    y += values[i];
    xx += drives[i - lag] ** 2;
    xy += drives[i - lag] * values[i];
    yy += values[i] ** 2;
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

export const isInverted = (slots: Driven): boolean => following(slots, 0).clearness < -CERTAIN_SIGMAS;

export const polarityFinding = ({ inverted }: Measured): Finding | false =>
  inverted === true &&
  general(
    'inverted',
    'The receiver is inverted: light lowers the reading.',
    'cabm turns it upright, at no cost. Leave it so, and keep darkness below full scale.',
  );
