import { InputError } from '../base/errors.js';
import { faultAt, type Grid, quoted, type Row } from './grid.js';
import { isNumber, isValue } from './numbers.js';
import { isGainName, isLedName, isLightName, isReadingName, numberedLabel, UNIT } from './vocabulary.js';

/** The block of numbers in a file, without the titles, comments and totals around it. */
export interface Table {
  grid: Grid;
  header?: Row;
  rows: Row[];
  width: number;
  /** The rows above the header and below the numbers. */
  around: Row[];
}

const SUMMARY = /^(?:(?:grand |sub)?totals?|sum|mean|average|avg|median|min|max|std|stdev|count)\b/i;
const CLOSING = /^\W*(?:end|eof|done|finished)\b|^(?:Name|dtype):/i;
const PROSE = /\p{L}{2}[\s:]+\S/u;

/** Drops the empty columns to the left of a table that does not start in column A. */
function withoutMargin(grid: Grid): Row[] {
  const { rows, delimiter } = grid;
  const indent = ({ cells }: Row): number => cells.findIndex(Boolean);
  const numeric = rows.filter(({ cells, comment }) => !comment && cells.some(isNumber));
  // A column that has a header is no margin, even if it is empty.
  const top = rows.indexOf(numeric[0]);
  const headers = rows
    .slice(Math.max(0, top - 2), top)
    .filter(({ cells }) => cells.length >= numeric[0].cells.length);
  const margin = [...headers, ...numeric].reduce((least, row) => Math.min(least, indent(row)), Infinity);
  if (margin === 0) return rows;
  // In a lone row, the empty cell may as well be a lost value.
  if (rows.length === 1 && /[,;]/.test(delimiter ?? '')) throw notANumber(grid, rows[0]);
  return rows.map((row) => ({ ...row, cells: row.cells.slice(Math.min(margin, indent(row))) }));
}

/** Totals and closing remarks may follow the numbers. Anything else there may be a damaged row. */
function checkFooter(grid: Grid, footer: Row[], last: Row): void {
  const spaced = footer[0]?.line > last.line + 1;
  const stray = footer.find(({ cells: [first, ...rest] }) => {
    if (SUMMARY.test(first) || CLOSING.test(first)) return false;
    return (
      numberedLabel(first) !== undefined ||
      !(spaced || (last.cells.length > 1 && rest.length === 0 && PROSE.test(first)))
    );
  });
  if (stray) throw notANumber(grid, stray);
}

function notANumber(grid: Grid, { line, cells }: Row): InputError {
  const cell = cells.find((one) => !isNumber(one)) ?? '';
  const cause = cell ? `${quoted(cell)} is not a number` : 'a value is missing';
  return faultAt(grid, line, `${cause}. Keep one table in the file, and start any remark with #.`);
}

/** The header among the rows above the numbers, joined with its row of units if it has one. */
function headerOf(above: Row[], width: number, grid: Grid): Row | undefined {
  const fits = (row?: Row): boolean =>
    row?.cells.length === width && !(row.comment && row.cells.some(isNumber));
  const [nearest, next] = above.filter(({ comment }) => !comment).reverse();
  const setting =
    next?.cells.some((cell) => isNumber(cell) && !/^\d+$/.test(cell)) &&
    nearest.cells.every((cell) => /^\p{L}{4}/u.test(cell));
  if (
    fits(next) &&
    !setting &&
    nearest.cells.length <= width &&
    nearest.cells.every((cell) => UNIT.test(cell))
  ) {
    const unit = (i: number): string =>
      nearest.cells[i] ? ` (${nearest.cells[i].replace(/^[([]|[)\]]$/g, '')})` : '';
    return { ...next, cells: next.cells.map((name, i) => name + unit(i)) };
  }
  if (fits(nearest)) return nearest;
  // Between spaces, "LED 1" is two cells.
  const joined = nearest &&
    grid.delimiter === ' ' && {
      ...nearest,
      cells: nearest.cells
        .join('\t')
        .replace(/(?<=\p{L})\t(?=\d+(?:\s|$))/gu, ' ')
        .split('\t'),
    };
  if (joined && fits(joined) && joined.cells.filter(numberedLabel).length > 1) return joined;
  const comment = above.findLast((row) => row.comment);
  if (fits(comment)) return comment;
  // Spaces part the words of a title too, so only other delimiters show a header of the wrong length.
  if (!nearest || nearest.cells.length < 2 || grid.delimiter === ' ') return undefined;
  if (nearest.cells.some((cell) => isNumber(cell) || /\s\S+\s/.test(cell))) return undefined;
  if (nearest.cells.length > width) return nearest;
  throw faultAt(
    grid,
    nearest.line,
    `the header names ${nearest.cells.length} columns, but the rows below have ${width}. Name every column; with decimal commas, part the columns by semicolons.`,
  );
}

/** pandas names the columns of a bare array 0, 1, 2… */
function isCountingHeader([first, ...rest]: Row[]): boolean {
  if (rest.length > 0 && first.cells.every((cell, i) => cell === (i === 0 ? '' : String(i - 1)))) return true;
  if (rest.length === 0 || first.cells.length < 2 || first.cells.some((cell, i) => cell !== String(i)))
    return false;
  return (
    first.cells.length > 2 || rest[0].cells[0] === '0' || rest.every(({ cells }) => cells[0].includes('.'))
  );
}

const isKnownHeader = ({ cells }: Row): boolean =>
  !cells.some(isValue) &&
  cells.some(
    (name) =>
      /^(?:name|label|colou?r|value)$/i.test(name) ||
      [isLedName, isGainName, isLightName, isReadingName].some((is) => is(name)),
  );

/** A remark or a damaged row can cut a table in two, and the part above must not pass for a preamble. */
function checkPreamble({ grid, header, rows: [top], width }: Omit<Table, 'around'>, above: Row[]): void {
  const last = above.at(-1);
  if (!last || (header && isKnownHeader(header))) return;
  const shaped = ({ cells }: Row): boolean =>
    top.cells.every((cell, i) => isNumber(cell) === isNumber(cells[i] ?? '')) ||
    (width === 1 && /^[\d.]+[,;\t]/.test(cells[0]));
  const adjoining = above.filter(({ line }, i) => top.line - line === above.length - i);
  const cut = isNumber(top.cells[0])
    ? above.some((row) => shaped(row) && (!header || !row.cells.every(isNumber)))
    : adjoining.some((row) => shaped(row) && row.cells.length === width);
  // Under a header, a row with numbers is no second header.
  const named = adjoining.at(-2);
  const twice = named?.cells.length === width && isKnownHeader(named) && last.cells.some(isNumber);
  if (cut || twice) throw notANumber(grid, last);
}

/** A board that is reset prints junk before its first reading, which must not then pass for a header or a title. */
function checkFirstReading({ grid, rows: [top] }: Omit<Table, 'around'>, last?: Row): void {
  if (!last || last.line !== top.line - 1 || last.cells.length !== top.cells.length) return;
  const [first, ...rest] = last.cells;
  const [, junk] = /^(\S*?[^\s\d.,+-])[+-]?\d[\d.,]*$/.exec(first) ?? [];
  // CH1 and run_2 are names.
  if (
    !junk ||
    (/^\p{L}[\p{L}_#-]*\d\d?$/u.test(first) && !/^[\xc0-\xff]+\d/.test(first)) ||
    isKnownHeader(last)
  )
    return;
  if (isNumber(top.cells[0]) && rest.every(isNumber))
    throw faultAt(
      grid,
      last.line,
      `${quoted(first)} could be a header, or a reading with junk before it. Delete the junk, or start the line with #.`,
    );
}

export function findTable(grid: Grid): Table {
  const first = grid.rows.find(({ comment }) => !comment);
  if (!first) throw new InputError(`${grid.path} is empty. It needs a table of numbers.`);
  if (!grid.rows.some(({ cells, comment }) => !comment && cells.some(isNumber)))
    throw new InputError(
      `${grid.path} holds no plain numbers: it starts with ${quoted(first.cells.join(' '))}. Write numbers without units, in a row or in columns.`,
    );
  const all = withoutMargin(grid);
  const rows = all.filter(({ comment }) => !comment);
  const units = (cells: string[]): boolean => cells.length > 1 && cells.every((cell) => UNIT.test(cell));
  const numeric = rows.filter(({ cells }) => cells.some(isValue) && !SUMMARY.test(cells[0]) && !units(cells));
  // Rows start with a number, or else with a label.
  const leading = numeric.filter(({ cells }) => isValue(cells[0]));
  const labelled = leading.length < 2 && leading[0] !== numeric.at(-1);
  const data = new Set(
    labelled || numeric.length === 0 ? (numeric.length > 0 ? numeric : rows.slice(-1)) : leading,
  );
  const end = rows.findLastIndex((row) => data.has(row)) + 1;
  let start = end - 1;
  while (data.has(rows[start - 1])) start--;
  checkFooter(grid, rows.slice(end), rows[end - 1]);

  const block = rows.slice(start, end);
  const width = block.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const stem = numberedLabel(block[0].cells[0])?.stem;
  const alike = (row: Row): boolean =>
    data.has(row) &&
    (labelled
      ? stem !== undefined && numberedLabel(row.cells[0])?.stem === stem
      : row.cells.length === width);
  if (rows.slice(0, start).some(alike)) throw notANumber(grid, rows[start - 1]);
  const named =
    rows[start - 1]?.cells.length === width &&
    !rows[start - 1].cells.some((cell) => isValue(cell) || /\s\S+\s/.test(cell));
  const counting = isCountingHeader(block) && !(named && width === 2 && block[0].cells[0] === '0');
  const header = counting ? block.shift() : headerOf(all.slice(0, all.indexOf(block[0])), width, grid);
  const above = rows.slice(0, start);
  const table = { grid, header, rows: block, width };
  if (!counting) checkFirstReading(table, above.at(-1));
  if (!counting) checkPreamble(table, above);
  const preamble = above.filter(({ line }) => !header || header.comment || line < header.line);
  return { ...table, around: [...preamble, ...rows.slice(end)] };
}
