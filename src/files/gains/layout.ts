/** Whether the LEDs run down a table or across it. Either way it becomes series, each with a value for every LED. */
import { InputError } from '../../base/errors.js';
import { allChosen, type Kind, listed, matching, partsOf } from '../choice.js';
import { type Column, checkEvenRows, columnsOf, isNumbering, sideways } from '../columns.js';
import { faultAt } from '../grid.js';
import { isValue } from '../numbers.js';
import { unused } from '../reading.js';
import { type Selector, spelt } from '../request.js';
import type { Table } from '../table.js';
import {
  isChannelName,
  isGainName,
  isLedName,
  isReceiverName,
  isTimeName,
  numberedLabel,
} from '../vocabulary.js';
import { hasFamily, isLedLike, isOneLed, ledColumns, unitOf } from './led-columns.js';
import { namesLeds, numbersOf } from './led-order.js';

export interface Layout {
  /** What each series is in the file. */
  kind: Kind;
  series: Column[];
  /** The series that the user chose. */
  wanted?: Selector;
  /** Where the LEDs run across: their columns, the columns left out, and the header as a series. */
  leds?: Column[];
  others?: Column[];
  heading?: Column;
  /** Whether the user gave the order of the LEDs. */
  ordered?: boolean;
}

const hasLabels = ({ header, rows }: Table): boolean =>
  header?.cells[0] === '' ||
  (rows.every(({ cells }) => !isValue(cells[0])) && !isLedLike(header?.cells[0] ?? ''));

const isShortStem = (name: string): boolean => numberedLabel(name)?.stem === 'l';

/** What the names in the header say, if anything. */
function headerRunsAcross(table: Table, names: string[]): boolean | undefined {
  const { grid, rows } = table;
  const counters = columnsOf(table).filter(namesLeds);
  const leds = names.filter(isOneLed);
  if (counters.some(({ name }) => leds.length === 0 || !isChannelName(name))) return false;
  // L1 may be a location and a lone TX1 a lamp of several LEDs. A rig with as many LEDs as the table has rows says so.
  const weak = leds.length === 1 || leds.every(isShortStem);
  if (leds.length > 0 && weak && grid.leds === rows.length && grid.leds !== leds.length) return false;
  if (leds.length > 1 || leds.some((name) => !isShortStem(name))) return true;
  return rows.length === 1 && hasFamily(columnsOf(table)) ? true : undefined;
}

export function runsAcross(table: Table): boolean {
  const { grid, header, rows, width } = table;
  if (grid.row !== undefined || grid.variables) return true;
  if (width === 1 && !(header && header.cells.length > 1)) return false;
  const said = header && headerRunsAcross(table, header.cells);
  if (said !== undefined) return said;
  if (width === 1) return false;
  const top = (header ?? rows[0]).cells;
  const labelled = hasLabels(table);
  const across = top.slice(Number(labelled));
  const numbered = across.length > 1 && numbersOf(across).every(Number.isInteger);
  const single =
    rows.length === 1 && !isLedName(top[0]) && !top.some((name) => isTimeName(name) || isReceiverName(name));
  // "gain,std" over one row, or "LED1,180", is one LED rather than a row of them.
  const oneLed =
    (header && !numbered && top.some(isGainName)) || (width === 2 && numberedLabel(rows[0].cells[0]));
  const labels = labelled ? rows.map(({ cells }) => cells[0]) : [];
  return (
    (single && !oneLed) ||
    (numbered && isLedName(numberedLabel(across[0])?.stem ?? '')) ||
    (numbered && labels.some((label) => isLedName(label) || isReceiverName(label))) ||
    (!header && labelled && width > 2 && labels.every(isReceiverName)) ||
    (!header && numbered && isNumbering(numbersOf(across)) && rows.length === 2 && across.length > 2)
  );
}

/** A first column that counts the rows names them, as a column of text does. */
function countsRows({ grid, header, rows }: Table, { name, cells }: Column): boolean {
  const counts = rows.length > 1 && cells.every((cell, i) => cell === String(Number(cells[0] === '1') + i));
  if (header) return counts && !isLedLike(name) && !numberedLabel(name) && !/^\d+$/.test(name);
  return counts && grid.row !== undefined && !isNumbering(numbersOf(rows[0].cells));
}

/** Without a header, nothing else shows that the last value of a lone row was erased. */
function checkEnd({ grid, header, rows: [{ line, cells, openEnded }, ...rest] }: Table, count: number): void {
  // MATLAB's save -tabs ends each row with one.
  const matlab = grid.delimiter === '\t' && cells.every((cell) => /e[+-]\d/.test(cell));
  if (header || rest.length > 0 || !openEnded || !/[,;\t]/.test(grid.delimiter ?? '') || matlab) return;
  if (grid.row !== undefined || grid.leds === count) return;
  throw faultAt(
    grid,
    line,
    `the row ends in an empty cell, so a value may be missing. Write it there or, if there are only ${count}, add ${spelt(grid, { row: 1 })}`,
  );
}

/** Whether `column`, given without `row`, names columns of the file. Otherwise it picks a row of a sideways table. */
function namesColumns({ grid, header }: Table, all: Column[], column: Selector): boolean {
  if (grid.row !== undefined) return true;
  const [first] = partsOf(all, column)[0].split('..');
  if (!header) return false;
  if (!/^\d+$/.test(first)) return matching(all, first).length > 0;
  const names = header.cells.slice(1);
  return (
    grid.rows.length > 2 && (names.some(isShortStem) || (names.some(isOneLed) && !names.every(isOneLed)))
  );
}

function across(table: Table): Layout {
  const { grid, header, rows, width } = table;
  const all = columnsOf(table, Math.max(width, header?.cells.length ?? 0));
  const first = all.length > 1 && (hasLabels(table) || countsRows(table, all[0])) ? all[0] : undefined;
  const rest = all.filter((column) => column !== first);
  const ordered = grid.column !== undefined && namesColumns(table, all, grid.column);
  if (ordered && grid.row === undefined && rows.length > 1)
    throw new InputError(
      `${grid.path} has a column for each LED (${listed(rest.filter(({ name }) => isLedLike(name)))}), so one column is one LED ${rows.length} times over. Choose a row in its place, as in ${spelt(grid, { row: 1 })}`,
      'column',
    );
  const leds = ordered
    ? allChosen(grid, all, grid.column ?? [], 'column')
    : header
      ? ledColumns(grid, rest, all)
      : rest;
  checkEnd(table, leds.length);

  const labels = [first, ...all].find(
    (column) => column && !leds.includes(column) && column.cells.some(Boolean) && !column.cells.some(isValue),
  );
  const units = [...new Set(leds.map(({ name }) => unitOf(name)).filter(Boolean))];
  const series = sideways(leds, labels).map((row) => ({ ...row, units }));
  const heading = header && {
    name: first?.name ?? '',
    position: 0,
    cells: leds.map(({ name }) => name),
    lines: leds.map(() => header.line),
  };
  // As a `column`, a row's number counts the header.
  const asRow = (part: string): string => (header && /^\d+$/.test(part) ? String(Number(part) - 1) : part);
  const wanted =
    grid.row ?? (ordered || grid.column === undefined ? undefined : partsOf(series, grid.column).map(asRow));
  return { kind: 'row', series, wanted, leds, others: unused(all, [...leds, labels]), heading, ordered };
}

export function layoutOf(table: Table): Layout {
  if (runsAcross(table)) return across(table);
  checkEvenRows(table);
  return { kind: 'column', series: columnsOf(table), wanted: table.grid.column };
}
