import { InputError } from './errors.js';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function parseNumber(text: string): number {
  const value = Number(text);
  if (!DECIMAL.test(text.trim()) || !Number.isFinite(value))
    throw new InputError(`"${text}" is not a number.`);
  return value;
}

export function parseList(text: string): string[] {
  return text.split(',').map((item) => item.trim());
}

/** A list whose items hold no spaces, so that spaces may part them too. PowerShell passes a,b,c on as "a b c". */
export function parseWords(text: string): string[] {
  const words = text.trim().split(/\s*,\s*|\s+(?!dB)/i);
  if (/\d\s0\d\d\b/.test(text))
    throw new InputError(`"${text}" could be one number or several. Write numbers without spaces in them.`);
  return words;
}

export function parseNumbers(text: string): number[] {
  return parseWords(text).map(parseNumber);
}

export function parseId(text: string): number {
  if (!/^[1-9]\d{0,14}$/.test(text))
    throw new InputError(`"${text}" is not an id. Ids are whole numbers from 1.`);
  return Number(text);
}

export function parseSwitch(text: string): boolean {
  if (text !== 'on' && text !== 'off') throw new InputError('Write on or off.');
  return text === 'on';
}

/** Rows parted by semicolons, also in MATLAB's brackets and spaces. The request checks that they are equally long. */
export function parseChannel(text: string): number[][] {
  const rows = text.replace(/^\s*\[|;?\s*\]?\s*$/g, '').split(';');
  return rows.map((row) => parseNumbers(row));
}
