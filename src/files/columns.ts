import { InputError } from '../base/errors.js';
import { faultAt, quoted } from './grid.js';
import { isNumber, numbersIn } from './numbers.js';
import type { Table } from './table.js';
import { UNIT } from './vocabulary.js';

/** A column of a table or, where the table runs sideways, a row. */
export interface Column {
  /** Empty where the table has no header. */
  name: string;
  /** From 1. */
  position: number;
  cells: string[];
  /** The line of each cell. */
  lines: number[];
  /** The different units that its cells have, where they have their own. */
  units?: string[];
}

const DECIBELS = /(?<![a-z])dB(?:m|W|V|FS)?(?![a-z])/i;

/** Without a header, a short row gives no clue to which of its cells is missing. */
export function checkEvenRows({ grid, header, rows }: Table): void {
  const odd = header ? undefined : rows.find(({ cells }) => cells.length !== rows[0].cells.length);
  if (!odd) return;
  const cause = `this row has ${odd.cells.length} cells but the first has ${rows[0].cells.length}`;
  throw faultAt(grid, odd.line, `${cause}. Give every row the same columns, and start any remark with #.`);
}

export function columnsOf({ grid, header, rows, width }: Table, count = width): Column[] {
  const lines = rows.map(({ line }) => line);
  const isUnit = (cell = ''): boolean => /\p{L}/u.test(cell) && UNIT.test(cell);
  return Array.from({ length: count }, (_, i) => ({
    name: header?.cells[i] ?? '',
    position: i + 1 + (grid.margin ?? 0),
    cells: rows.map(({ cells }) => cells[i] ?? ''),
    lines,
    // "180 mV" is two cells where spaces part them.
    units: rows.every(({ cells }) => isUnit(cells[i + 1]))
      ? [...new Set(rows.map(({ cells }) => cells[i + 1]))]
      : [],
  }));
}

/** The rows of these columns, each named by its cell in `labels`. */
export function sideways(columns: Column[], labels?: Column): Column[] {
  return columns[0].lines.map((line, i) => ({
    name: labels?.cells[i] ?? '',
    position: i + 1,
    cells: columns.map(({ cells }) => cells[i]),
    lines: columns.map(() => line),
  }));
}

export const holdsNumbers = ({ cells }: Column): boolean => cells.some(isNumber);

/** Whether these are 1 to n, or 0 to n - 1, in any order. */
export function isNumbering(numbers: number[]): boolean {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[0] === 0 || sorted[0] === 1) && sorted.every((number, i) => number === sorted[0] + i);
}

/** A column's numbers, which must be in one linear unit. */
export function valuesOf({ grid, rows }: Table, { name, cells, lines, units = [] }: Column): number[] {
  const decibels = [name, ...units].find((text) => DECIBELS.test(text));
  if (decibels)
    throw new InputError(`${grid.path} is in decibels (${quoted(decibels)}). Convert it to linear values.`);
  if (units.length > 1)
    throw new InputError(`${grid.path} mixes the units ${units.join(' and ')}. Convert to one.`);
  return numbersIn(
    grid,
    cells,
    lines,
    rows.map((row) => row.cells),
  );
}

/** Where a table lacks a column of numbers, one of values such as "180 mV" is the likely cause. */
export function refuseUnitsInCells(table: Table, columns: Column[]): void {
  const withUnit = (cell: string): boolean => !isNumber(cell) && /^[\d.,]+\s*\p{L}+$/u.test(cell);
  const spoilt = columns.find(({ cells }) => cells.every(withUnit));
  if (spoilt) valuesOf(table, spoilt);
}
