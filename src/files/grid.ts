import { InputError } from '../base/errors.js';
import type { TableRequest } from './request.js';

export interface Row {
  /** Its line in a text file or its row in a sheet, from 1. */
  line: number;
  /** Trimmed, without empty cells at the end. */
  cells: string[];
  /** A comment, without its mark. NumPy and MATLAB write headers as comments. */
  comment?: boolean;
  /** Whether empty cells followed the last. */
  openEnded?: boolean;
}

/** The cells of a file, before anything is known of their meaning. Empty rows are left out. */
export interface Grid extends TableRequest {
  rows: Row[];
  /** What parted the cells; absent for a workbook. */
  delimiter?: string;
  /** What was done or assumed to get the cells, each a clause for the user. */
  remarks?: string[];
  /** Lines that hold something, but gave no row. */
  unread?: number[];
  /** The code page, where it had to be guessed. */
  guessed?: string;
  /** Whether each row is a variable that a console printed. */
  variables?: boolean;
  /** Whether a serial monitor stamped each line with the time. */
  stamped?: boolean;
  /** How many columns of settings were cut from the left. Columns keep the numbers that they have in the file. */
  margin?: number;
}

export const COMMENT_MARK = /^\s*(?:#(?!N\/A|[A-Z/0]+[!?])#*|%+|\/\/)/;

export function rowOf(line: number, cells: string[], comment = false): Row {
  // Copying from a page or joining files leaves invisible characters behind.
  const trimmed = cells.map((cell) => cell.replace(/[\u200b-\u200f\ufeff]/g, '').trim());
  while (trimmed.at(-1) === '') trimmed.pop();
  return { line, cells: trimmed, comment, openEnded: trimmed.length < cells.length };
}

/** A user's text, short and harmless enough for a message. */
export function quoted(text: string): string {
  return `"${(text.length > 40 ? `${text.slice(0, 40)}…` : text).replace(/\p{Cc}/gu, ' ')}"`;
}

export function faultAt(
  { path, delimiter }: Pick<Grid, 'path' | 'delimiter'>,
  line: number,
  cause: string,
): InputError {
  return new InputError(`${path} ${delimiter ? 'line' : 'row'} ${line}: ${cause}`);
}

export function tooManyCells(path: string, limit: number): InputError {
  return new InputError(
    `${path} holds more than ${limit.toLocaleString('en')} cells, the limit for this kind of table. Save only the part that you need.`,
  );
}
