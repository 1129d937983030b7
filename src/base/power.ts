import { InputError } from './errors.js';
import { MAX_POWERS } from './limits.js';
import { parseWords } from './values.js';

const QUANTITY = /^([+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)\s*(dBm|dBFS)?$/i;
const RANGE_POINTS = 10;

export const toDb = (ratio: number): number => 10 * Math.log10(ratio);
export const fromDb = (decibels: number): number => 10 ** (decibels / 10);

interface PowerScale {
  unit: 'dBm' | 'dBFS';
  /** What to add to a power's 10·log10. */
  offsetDb: number;
}

/**
 * Powers are watts where gains are shares of the light sent. A gain above 1 cannot be that: it is a reading, such
 * as ADC counts, at full light, and a power is then a fraction of that light. A peak of 1 says the same.
 */
export function powerScale(gains: number[], peak?: number | null): PowerScale {
  return peak === 1 || gains.some((gain) => gain > 1)
    ? { unit: 'dBFS', offsetDb: 0 }
    : { unit: 'dBm', offsetDb: 30 };
}

interface Quantity {
  value: number;
  /** In lower case; empty for a linear value. */
  unit: string;
}

function quantity(text: string): Quantity {
  // Text copied from a paper carries a true minus sign.
  const match = QUANTITY.exec(text.trim().replaceAll('−', '-'));
  if (!match) throw new InputError(`"${text}" is not a power. Write 0.25, 25dBm or -6dBFS.`);
  return { value: Number(match[1]), unit: match[2]?.toLowerCase() ?? '' };
}

function linear({ value, unit }: Quantity): number {
  return unit === '' ? value : fromDb(unit === 'dbm' ? value - 30 : value);
}

/** One power as a linear value: `0.25`, `25dBm` (as watts) or `-6dBFS` (as a fraction of full light). */
export function parseWatts(text: string): number {
  return linear(quantity(text));
}

/** `FROM:TO:STEP`, evenly spaced in the unit written. Without a step: 1 dB apart, or ten linear values. */
function parseRange(text: string): number[] {
  const parts = text
    .split(/:|\.\./)
    .map((part, index) => quantity(index === 2 ? part.replace(/dB$/i, '') : part));
  const units = new Set(parts.map((part) => part.unit).filter(Boolean));
  if (parts.length > 3 || units.size > 1) {
    throw new InputError(`"${text}" is not a range. Write FROM:TO:STEP in one unit, such as -12:-4:2dBFS.`);
  }
  const [unit = ''] = units;
  const [from, to, step = unit ? 1 : (to - from) / (RANGE_POINTS - 1)] = parts.map((part) => part.value);
  if (to <= from || step <= 0 || step > (to - from) * (1 + 1e-9)) {
    throw new InputError(`The range "${text}" must rise by at least one step. Write FROM:TO:STEP.`);
  }
  const count = Math.floor((to - from) / step + 1e-9) + 1;
  if (count > MAX_POWERS)
    throw new InputError(`"${text}" holds ${count} powers; the limit is ${MAX_POWERS}.`);
  return Array.from({ length: count }, (_, i) =>
    linear({ value: Number((from + i * step).toPrecision(12)), unit }),
  );
}

/** A list of powers and ranges, as linear values. */
export function parsePowers(text: string): number[] {
  return parseWords(text.replace(/\s*(:|\.\.)\s*/g, '$1')).flatMap((item) =>
    /:|\.\./.test(item) ? parseRange(item) : [parseWatts(item)],
  );
}
