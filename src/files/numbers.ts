import { faultAt, type Grid, quoted } from './grid.js';
import { spelt } from './request.js';

const PLAIN = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** 1,234 or 1.234: a decimal to some, a thousand and more to others. */
const TWO_WAYS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}%?$/;
const GROUPED = /^([+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?$/;
const NO_VALUE = /^(?:[+-]?(?:nan|inf|infinity|∞)|n\/?a|null|none|[-–—?]+|#[A-Z/0]+[!?]?)$/i;
const MISTYPED = /^[-+~<>=]?[.,]?\d[\d.,]{0,30} ?\S{0,2}[\d.,]{0,30}$/;

type Mark = '.' | ',';

/** A cell's value and the decimal mark that it shows, reading a lone mark as a decimal one. */
function spelling(cell: string): { value: number; mark?: Mark } | undefined {
  if (PLAIN.test(cell)) return { value: Number(cell), mark: cell.includes('.') ? '.' : undefined };
  if (cell.length > 60) return undefined;
  const scale = cell.endsWith('%') ? 100 : 1;
  const text = cell
    .normalize('NFKC')
    .replace(/^'|\s*%$/g, '')
    .replace(/[−–]/g, '-')
    .replace(/(?<=\d)d(?=[+-]\d)/i, 'e');
  const pointed = text.replace(',', '.');
  if (PLAIN.test(pointed)) return { value: Number(pointed) / scale, mark: /[.,]/.exec(text)?.[0] as Mark };
  const [, whole, grouping, mark, fraction = ''] = GROUPED.exec(text) ?? [];
  if (!whole) return undefined;
  const implied = { '.': ',', ',': '.' }[grouping];
  return {
    value: Number(`${whole.replaceAll(grouping, '')}.${fraction}`) / scale,
    mark: (mark ?? implied) as Mark,
  };
}

export const isNumber = (cell: string): boolean => PLAIN.test(cell) || spelling(cell) !== undefined;

/** Good enough to judge a column's shape; NaN where the cell is no number. */
export const roughValue = (cell: string): number => spelling(cell)?.value ?? Number.NaN;

/** A number, or what stands where one was meant: NaN, #N/A, 18O. Such a cell is never a header. */
export const isValue = (cell: string): boolean =>
  isNumber(cell) || NO_VALUE.test(cell) || MISTYPED.test(cell);

/** The decimal marks that these cells show beyond doubt. */
function marksShown(cells: string[]): Set<Mark | undefined> {
  const marks = new Set<Mark | undefined>();
  for (const cell of cells) if (!TWO_WAYS.test(cell)) marks.add(spelling(cell)?.mark);
  marks.delete(undefined);
  return marks;
}

/** The decimal mark of a column's doubtful cells, where the table or the file's dialect settles it. */
function decimalMark(cells: string[], others: string[][], delimiter?: string): Mark | undefined {
  const own = marksShown(cells);
  const shown = own.size > 0 ? own : marksShown(others.flat());
  if (shown.size > 0) return shown.size === 1 ? [...shown][0] : undefined;
  const doubtful = cells.filter((cell) => TWO_WAYS.test(cell));
  const commas = doubtful.filter((cell) => cell.includes(',')).length;
  if (commas === 0 && delimiter !== ';') return '.';
  // Beside a 980, 1.234 may well be a thousand and more.
  if (delimiter !== ';' || cells.some((cell) => /^[+-]?[1-9]\d\d$/.test(cell))) return undefined;
  if (commas === 0) return '.';
  return commas === doubtful.length ? ',' : undefined;
}

/** The values of a column, given the line of each cell and the cells of the whole table. */
export function numbersIn(grid: Grid, cells: string[], lines: number[], table: string[][]): number[] {
  const given = grid.decimal && (grid.decimal === 'comma' ? ',' : '.');
  const doubtful = cells.some((cell) => TWO_WAYS.test(cell));
  const mark = given ?? (doubtful ? decimalMark(cells, table, grid.delimiter) : '.');
  return cells.map((cell, i) => {
    const read = spelling(cell);
    if (!read || !Number.isFinite(read.value)) {
      const cause = cell === '' ? 'a value is missing' : `${quoted(cell)} is not a number`;
      throw faultAt(grid, lines[i], `${cause}. Write a plain number there, without a unit.`);
    }
    if (!TWO_WAYS.test(cell) || read.mark === mark) return read.value;
    const thousands = Number((read.value * 1000).toPrecision(12));
    if (mark) return thousands;
    const [own, other] = read.mark === ',' ? (['comma', 'point'] as const) : (['point', 'comma'] as const);
    throw faultAt(
      grid,
      lines[i],
      `${quoted(cell)} could be ${read.value} or ${thousands}. For the first, add ${spelt(grid, { decimal: own })}; for the second, ${spelt(grid, { decimal: other })}`,
    );
  });
}
