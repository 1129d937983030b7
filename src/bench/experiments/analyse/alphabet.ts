import { InputError } from '../../../base/errors.js';
import { MAX_BITS } from '../../../base/limits.js';
import { gray } from '../../../link/mapping.js';

export const RECORDING_MAX_CODE = 0xffff;

/** The symbols of a sent file: its distinct values, rising, take Gray labels. */
export interface SentSymbols {
  bits: number;
  /** By symbol. */
  labels: Uint16Array;
  /** By label: from 0 for the least value to 1 for the greatest. */
  intensities: number[];
}

export function sentSymbols(values: ArrayLike<number> & Iterable<number>, path: string): SentSymbols {
  const distinct = new Set<number>();
  for (const value of values) if (distinct.add(value).size > 4 * 2 ** MAX_BITS) break;
  const rising = [...distinct].sort((a, b) => a - b);
  const range = rising[rising.length - 1] - rising[0];
  // Arithmetic may leave one level as several values that differ in their last digits.
  const levels = rising.filter((value, k) => k === 0 || value - rising[k - 1] > 1e-6 * range);
  const bits = Math.log2(levels.length);
  if (!Number.isInteger(bits) || bits < 1 || bits > MAX_BITS) {
    const count = levels.length > 2 ** MAX_BITS ? `over ${2 ** MAX_BITS}` : levels.length;
    throw new InputError(
      `${path} has ${count} distinct value${count === 1 ? '' : 's'}, but symbols of K bits have 2, 4, 8 and so on. Give the symbols themselves, one value for each, and not the waveform.`,
      'sent',
    );
  }
  const labelOf = new Map(
    rising.map((value) => [value, gray(levels.findLastIndex((level) => level <= value))]),
  );
  const intensities = new Array<number>(levels.length);
  for (const [step, level] of levels.entries())
    intensities[gray(step)] = (level - levels[0]) / (levels[levels.length - 1] - levels[0]);
  const labels = new Uint16Array(values.length);
  for (let i = 0; i < labels.length; i++) labels[i] = labelOf.get(values[i]) ?? 0;
  return { bits, labels, intensities };
}
