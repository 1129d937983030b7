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

export function parseNumbers(text: string): number[] {
  return parseList(text).map(parseNumber);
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
  return rows.map((row) => parseNumbers(row.trim().replace(/\s*,\s*|\s+/g, ',')));
}
