/** A sweep's steps, as they are typed. */

import { InputError } from './errors.js';
import { MAX_SWEEP_STEPS } from './limits.js';
import { tabulate } from './numbers.js';
import { parseNumber, parseNumbers, parseWords } from './values.js';

/** One number, or `FROM:TO:STEP`, which may rise or fall. */
function parseRange(text: string): number[] {
  const parts = text.split(':').map(parseNumber);
  if (parts.length === 1) return parts;
  const [from, to, size] = parts;
  const count = Math.floor(Math.abs((to - from) / size) + 1e-9) + 1;
  if (parts.length !== 3 || !(count >= 2 && count < Infinity))
    throw new InputError(`"${text}" is not a range of at least one step. Write FROM:TO:STEP.`);
  if (count > MAX_SWEEP_STEPS)
    throw new InputError(`"${text}" holds ${count} values; the limit is ${MAX_SWEEP_STEPS}.`);
  const step = Math.sign(to - from) * Math.abs(size);
  // Adding 0 turns a rounded −0 into 0.
  return tabulate(count, (i) => Number((from + i * step).toFixed(9)) + 0);
}

/** A list of numbers and ranges. */
export const parseRanges = (text: string): number[] =>
  parseWords(text.replace(/\s*:\s*/g, ':')).flatMap(parseRange);

/** A range or a number for each axis, with commas or spaces between. */
export const parseGrid = (text: string): number[][] =>
  text
    .trim()
    .split(/\s*[,;]\s*|\s+/)
    .map(parseRange);

/** Places parted by spaces or semicolons, each with commas between its numbers. */
export const parsePositions = (text: string): number[][] =>
  text
    .trim()
    .split(/\s*;\s*|(?<!,\s*)\s+(?!\s*,)/)
    .map(parseNumbers);
