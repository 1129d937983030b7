import { centre, regress } from '../../dsp/moments.js';
import type { Observations } from '../fit/observations.js';
import { general } from '../flaws/finding.js';
import type { Finding, Measured } from '../model/calibration.js';

const CLEAR_ERRORS = 6;

/** How the samples follow the drive of so many slots before: the slope, and the same in standard errors. */
export function following(
  { samples, drives }: Pick<Observations, 'samples' | 'drives'>,
  lag: number,
): { slope: number; clearness: number } {
  const [readings, asked] = [new Float64Array(samples), new Float64Array(samples.length)];
  for (let i = Math.max(0, lag), end = Math.min(samples.length, samples.length + lag); i < end; i++) {
    asked[i] = drives[i - lag];
  }
  centre(readings);
  centre(asked);
  const { slope, error } = regress(readings, asked);
  return { slope, clearness: slope / error || 0 };
}

export const isInverted = (slots: Observations): boolean => following(slots, 0).clearness < -CLEAR_ERRORS;

export const polarityFinding = ({ inverted }: Measured): Finding | false =>
  inverted === true &&
  general(
    'inverted',
    'The receiver is inverted: light lowers the reading.',
    'cabm turns it upright, at no cost. Leave it so, and keep darkness below full scale.',
  );
