import { InputError } from '../../base/errors.js';
import { allChosen, choiceNeeded, chosen, type Kind, listed, matching, selectorOf } from '../choice.js';
import {
  type Column,
  checkEvenRows,
  columnsOf,
  holdsNumbers,
  isNumbering,
  refuseUnitsInCells,
  sideways,
  valuesOf,
} from '../columns.js';
import { readGrid } from '../formats/read-grid.js';
import type { Grid } from '../grid.js';
import { isValue } from '../numbers.js';
import { counted, named, readingOf, unused } from '../reading.js';
import { spelt, type TableRequest } from '../request.js';
import { findTable, type Table } from '../table.js';
import {
  isConditionName,
  isCounterName,
  isLetterAxis,
  isLightName,
  isReadingName,
  isTimeName,
  isVoltageName,
} from '../vocabulary.js';
import { type Axis, EVEN } from './axis.js';
import { driveColumn, staysHigh } from './drive-axis.js';
import { withoutSettings } from './scope.js';
import { timeAxis, timeColumn } from './time-axis.js';

/** What light is measured against. */
export type Along = 'drive' | 'time';

const MAX_CELLS = 3_000_000;

/** The table's columns, or its rows where it is a few long ones. */
export function seriesOf(table: Table): { kind: Kind; all: Column[] } {
  const { grid, header, rows, width } = table;
  const labelled = rows.every(({ cells }) => !isValue(cells[0]));
  const lines = header ? [header, ...rows] : rows;
  const unnamed = !header || header.cells.every(isValue);
  const wide = unnamed && width > 2 && (lines.length === 2 || (labelled && lines.length < width));
  if (!wide && grid.row === undefined) {
    checkEvenRows(table);
    return { kind: 'column', all: columnsOf(table) };
  }
  const columns = columnsOf({ ...table, header: undefined, rows: lines });
  return {
    kind: 'row',
    all: labelled && width > 1 ? sideways(columns.slice(1), columns[0]) : sideways(columns),
  };
}

function countsRows({ name, position, cells }: Column): boolean {
  return position === 1 && isCounterName(name) && isNumbering(cells.map(Number));
}

function wantedLight(grid: Grid, all: Column[], kind: Kind): Column | undefined {
  const wanted = grid.row ?? grid.column;
  if (wanted === undefined) return undefined;
  const [light, ...more] = allChosen(grid, all, wanted, kind);
  if (more.length > 0) throw new InputError(`${grid.path}: choose one ${kind} of light, not several.`, kind);
  return light;
}

function lightAmong(grid: Grid, candidates: Column[], all: Column[], kind: Kind, along: Along): Column {
  if (candidates.length === 0)
    throw new InputError(`${grid.path} has no ${kind} of light: its ${kind}s are ${listed(all)}.`);
  const mayBeForward = (one: Column): boolean =>
    along === 'drive' && !isLightName(one.name) && staysHigh(one);
  const [first] = candidates;
  if (
    candidates.length === 1 &&
    isVoltageName(first.name) &&
    !isReadingName(first.name) &&
    mayBeForward(first)
  )
    throw new InputError(
      `${grid.path}: ${named(kind, [first])} looks like the LED's forward voltage, and not its light. If it is the light, add ${spelt(grid, { [kind]: selectorOf(first, all) })}`,
      kind,
    );
  if (candidates.length === 1) return first;
  const byName = ({ name }: Column): number =>
    isLightName(name) ? 0 : isReadingName(name) ? 1 : isConditionName(name) && !isLetterAxis(name) ? 3 : 2;
  const rank = (one: Column): number => byName(one) + Number(mayBeForward(one)) / 2;
  throw choiceNeeded(
    grid,
    'the light',
    candidates.toSorted((a, b) => rank(a) - rank(b)),
    all,
    kind,
  );
}

/** Where headers are numbers, a number could mean either of two columns. */
function shadowed(grid: Grid, light: Column, all: Column[]): string[] {
  const other = all.find(({ position }) => String(position) === String(grid.column));
  if (!other || other === light) return [];
  return [
    `${grid.column} matched a header, so for ${named('column', [other])} write ${spelt(grid, { column: selectorOf(other, all) })}`,
  ];
}

/** An oscilloscope leaves a channel empty for a few samples at either end of its screen. */
export function recorded(column: Column, light: Column): Column {
  const [from, to] = [light.cells.findIndex(Boolean), light.cells.findLastIndex(Boolean) + 1];
  return { ...column, cells: column.cells.slice(from, to), lines: column.lines.slice(from, to) };
}

/** Reads `[drive, light]` or `[seconds, light]` pairs in the order of the file, and says what it read and left out. */
export async function readPairs(
  request: TableRequest,
  along: Along,
): Promise<{ pairs: [number, number][]; reading: string }> {
  const { grid, timebase } = withoutSettings(await readGrid(request, MAX_CELLS, request.decimal === 'comma'));
  const table = findTable(grid);
  const { kind, all } = seriesOf(table);
  const numeric = all.filter(holdsNumbers);
  if (numeric.length < 2 && grid.xColumn !== EVEN && !timebase.interval) refuseUnitsInCells(table, all);
  const columns = table.header && numeric.length > 2 ? numeric.filter((one) => !countsRows(one)) : numeric;
  const wanted = wantedLight(grid, all, kind);
  const axisFor = (light?: Column): Column | undefined => {
    if (grid.xColumn === EVEN && matching(all, EVEN).length === 0) return undefined;
    if (grid.xColumn !== undefined) return chosen(grid, all, grid.xColumn, kind);
    return along === 'drive'
      ? driveColumn(grid, columns, all, light)
      : timeColumn(grid, columns, all, timebase, light);
  };
  const x = axisFor(wanted);
  const repeatsAxis = ({ cells }: Column): boolean =>
    along === 'time' && cells.every((cell, i) => cell === x?.cells[i]);
  const lights = numeric.filter(
    (one) => one !== x && !countsRows(one) && !isTimeName(one.name) && !repeatsAxis(one),
  );
  const light = wanted ?? lightAmong(grid, lights, all, kind, along);
  if (light === x)
    throw new InputError(
      `${grid.path}: ${named(kind, [light])} is not the light, which could be ${listed(lights)}.`,
      kind,
    );

  const trimmed = (column: Column): Column => (along === 'time' ? recorded(column, light) : column);
  const ys = valuesOf(table, trimmed(light));
  if (ys.length < 2)
    throw new InputError(`${grid.path} has only one pair of values, and needs at least two.`);
  const xs = x ? valuesOf(table, trimmed(x)) : ys.map((_, i) => i);
  const axis: Axis =
    along === 'time'
      ? timeAxis(grid, x, xs, ys, timebase)
      : { values: xs, source: x ? named(kind, [x]) : 'even steps of drive' };
  const empty = light.cells.length - ys.length;
  return {
    pairs: axis.values.map((value, i) => [value, ys[i]]),
    reading: readingOf(
      table,
      `${counted(ys.length, 'value')} of light from ${named(kind, [light])}, against ${axis.source}`,
      [named(kind, unused(all, [x, light])), empty > 0 ? `${counted(empty, 'row')} with no light` : ''],
      shadowed(grid, light, all),
    ),
  };
}
