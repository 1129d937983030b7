/** A table of places: x, y and perhaps a height, in any one unit of length for each. */
import { InputError } from '../base/errors.js';
import { MAX_SWEEP_STEPS } from '../base/limits.js';
import { listed } from './choice.js';
import { type Column, checkEvenRows, columnsOf, holdsNumbers, isNumbering, sideways } from './columns.js';
import { readGrid } from './formats/read-grid.js';
import { faultAt, quoted } from './grid.js';
import { isNumber, isValue, numbersIn } from './numbers.js';
import { counted, named, readingOf, unused } from './reading.js';
import type { TableRequest } from './request.js';
import { findTable, type Table } from './table.js';

export interface Places {
  /** In metres. */
  places: number[][];
  /** The line of each place. */
  lines: number[];
  /** Words a fault of one line. */
  faultAt(line: number, cause: string): InputError;
  reading: string;
}

const MAX_CELLS = 100 * MAX_SWEEP_STEPS;
const AXES = [/^x$/, /^y$/, /^(?:z|h|height|höhe|hauteur|altura|高度|высота)$/];
const FILLER = /^(?:pos|position|coord|coordinate|axis|rx|pd|photodiode|receiver|place)$/;
const METRES: [RegExp, number][] = [
  [/^(?:m|met(?:re|er)s?|м|米)$/, 1],
  [/^(?:cm|centimet(?:re|er)s?|см|厘米)$/, 0.01],
  [/^(?:mm|millimet(?:re|er)s?|мм|毫米)$/, 0.001],
  [/^(?:in|inch|inches)$/, 0.0254],
  [/^(?:ft|foot|feet)$/, 0.3048],
];

const metresIn = (unit: string): number | undefined => METRES.find(([name]) => name.test(unit))?.[1];

/** The axis that a name such as "pos_x" or "Height (cm)" means, or -1, and what else it says. */
function meaningOf({ name }: Column): { axis: number; rest: string[] } {
  const spaced = name
    .normalize('NFKC')
    .replace(/(?<=[a-z])(?=[A-Z])|(?<=^[xyz])(?=pos|coord|[cm]m$)|坐标/g, ' ');
  const words = (spaced.toLowerCase().match(/[\p{L}\d]+/gu) ?? []).filter((word) => !FILLER.test(word));
  const axis = AXES.findIndex((pattern) => pattern.test(words[0] ?? ''));
  // The "in" of "x in cm" is no unit.
  const rest = words.filter(
    (word, i) => i > 0 && !AXES[axis]?.test(word) && !(word === 'in' && words[i + 1]),
  );
  return { axis, rest: [...new Set(rest)] };
}

/** A first place with a damaged cell passes for a header. Only pandas heads columns with numbers: 0, 1, 2. */
function checkHeader({ grid, header }: Table): void {
  if (!header || header.comment || !header.cells.some(isNumber)) return;
  const names = header.cells.slice(header.cells[0] === '' ? 1 : 0);
  if (names.every((name, i) => name === String(i))) return;
  numbersIn(
    grid,
    header.cells,
    header.cells.map(() => header.line),
    [],
  );
}

/** Joins a row of units to the row of names above it. */
function withUnitRow(table: Table): Table {
  const { header, around } = table;
  const names = around.findLast(({ line }) => line < (header?.line ?? 0));
  const isUnit = (cell: string): boolean => metresIn(cell.toLowerCase()) !== undefined;
  if (!names || !header || header.cells.filter(isUnit).length < 2 || names.cells.length < header.cells.length)
    return table;
  const cells = names.cells.map((name, i) => (header.cells[i] ? `${name} (${header.cells[i]})` : name));
  return { ...table, header: { ...names, cells }, around: around.filter((row) => row !== names) };
}

function namedAxes({ grid }: Table, columns: Column[]): Column[] {
  const [x, y, z] = AXES.map((_, axis) => {
    const all = columns.filter((column) => meaningOf(column).axis === axis);
    // Beside "x", an "x error" is something else.
    const plain = all.filter((column) => meaningOf(column).rest.every(metresIn));
    const found = plain.length > 0 ? plain : all;
    if (found.length > 1)
      throw new InputError(
        `${grid.path} gives ${'xyz'[axis]} more than once, as ${listed(found)}. Keep one.`,
      );
    return found[0];
  });
  if (x && y) return z ? [x, y, z] : [x, y];
  throw new InputError(
    `${grid.path} has no column ${x ? 'y' : 'x'}, only ${listed(columns)}. Name them x, y and, for the height, z, with a unit unless it is metres: x (cm).`,
  );
}

function unnamedAxes(table: Table, columns: Column[]): Column[] {
  checkEvenRows(table);
  // Only the first column can be names. Words in any other are a damaged place.
  const axes = columns.filter(({ cells }, i) => i > 0 || cells.some(isValue));
  const [first] = axes;
  if (axes.length === 3 && isNumbering(first.cells.map(Number)))
    throw new InputError(
      `The first column of ${table.grid.path} could be x, or the places' numbers. Put the header x,y,z or place,x,y above it.`,
    );
  if (axes.length === 2 || axes.length === 3) return axes;
  throw new InputError(
    `${table.grid.path} has ${counted(axes.length, 'column')} and no header. A place is x, y and perhaps a height: put the header x,y,z above those columns.`,
  );
}

function metresOf({ grid, rows }: Table, column: Column, unit: string[]): number[] {
  const scale = unit.length === 0 ? 1 : unit.length === 1 ? metresIn(unit[0]) : undefined;
  if (!scale)
    throw new InputError(`${grid.path}: the unit of ${quoted(column.name)} is not m, cm, mm, in or ft.`);
  const cells = rows.map((row) => row.cells);
  return numbersIn(grid, column.cells, column.lines, cells).map((value) =>
    Number((value * scale).toPrecision(12)),
  );
}

export async function readPlaces(request: TableRequest): Promise<Places> {
  const table = withUnitRow(findTable(await readGrid(request, MAX_CELLS, false)));
  const { grid, header } = table;
  const [labels, ...others] = columnsOf(table);
  const across =
    others.length > 0 && ['x', 'y'].every((name, i) => labels.cells[i]?.toLowerCase()[0] === name);
  const turned = across && !holdsNumbers(labels);
  if (!turned) checkHeader(table);
  const columns = turned ? sideways(others, labels) : [labels, ...others];
  // pandas heads a bare array with 0, 1, 2, and puts an index without a name before it.
  const bare = !turned && columns.every(({ name }) => /^\d*$/.test(name));
  const axes = bare
    ? unnamedAxes(table, header && labels.name === '' ? others : columns)
    : namedAxes(table, columns);
  const units = axes.map((column) => (bare ? [] : meaningOf(column).rest));
  if (units.some(({ length }) => length === 0) && units.some(([unit = 'm']) => metresIn(unit) !== 1))
    throw new InputError(`${grid.path} gives a unit for only some of ${listed(axes)}. Give it for each.`);
  const values = axes.map((column, axis) => metresOf(table, column, units[axis]));
  const places = values[0].map((_, i) => values.map((axis) => axis[i]));
  if (places.length < 2 || places.length > MAX_SWEEP_STEPS)
    throw new InputError(
      `${grid.path} holds ${counted(places.length, 'place')}. A sweep takes from 2 to ${MAX_SWEEP_STEPS}.`,
    );
  const kind = turned ? 'row' : 'column';
  const unit = [...new Set(units.map(([name = 'm']) => name))].join(' and ');
  const read = `${counted(places.length, 'place')} in ${unit}, with ${axes.length > 2 ? 'x, y and the height' : 'x and y'} from ${named(kind, axes)}`;
  return {
    places,
    lines: axes[0].lines,
    faultAt: (line, cause) => faultAt(grid, line, cause),
    reading: readingOf(table, read, [named(kind, unused(columns, axes))]),
  };
}
