/** A user's own scheme, as a table with a row for each label. */

import { parse } from 'node:path';
import { check } from '../base/check.js';
import { InputError } from '../base/errors.js';
import { MAX_BITS, MAX_LEDS } from '../base/limits.js';
import { tabulate } from '../base/numbers.js';
import { ownDesignSchema } from '../link/choices.js';
import { type OwnDesign, ownBits } from '../link/scheme/own.js';
import { listed } from './choice.js';
import { type Column, checkEvenRows, columnsOf, isNumbering, valuesOf } from './columns.js';
import { readGrid } from './formats/read-grid.js';
import { numbersOf } from './gains/led-order.js';
import { faultAt, quoted } from './grid.js';
import { isNumber } from './numbers.js';
import { named, readingOf, unused } from './reading.js';
import type { TableRequest } from './request.js';
import { findTable, type Table } from './table.js';
import { isLedName, numberedLabel } from './vocabulary.js';

const MAX_CELLS = 2 * (MAX_LEDS + 2) * 2 ** MAX_BITS;
const isLabelName = (name: string): boolean => /^(?:labels?|bits|word|symbol)$/i.test(name);
const isIntensityName = (name: string): boolean => /^intensity\b/i.test(name);

/** A first row of 0, 1, 2 is pandas' header, unless the table needs it to have a row for each label. */
function withAllRows(table: Table): Table {
  const { header, rows } = table;
  const needed =
    header && !header.comment && header.cells.every(isNumber) && Number.isInteger(Math.log2(rows.length + 1));
  return needed ? { ...table, header: undefined, rows: [header, ...rows] } : table;
}

/** Each row's label. A spreadsheet drops leading zeros, so binary shows by its values: it has a 10 and no 2. */
function labelsOf(table: Table, column: Column): number[] {
  const { grid } = table;
  const cells = column.cells.map((cell) => cell.replace(/^(?:'|0b)|[.,]0*$/g, ''));
  const bad = cells.findIndex((cell) => !/^\d{1,10}$/.test(cell));
  if (bad >= 0)
    throw faultAt(
      grid,
      column.lines[bad],
      `${quoted(column.cells[bad])} is not a label. Write it in decimal, or as K binary digits.`,
    );
  const binary = cells.every((cell) => /^[01]+$/.test(cell));
  const labels = cells.map((cell) => Number.parseInt(cell, binary ? 2 : 10));
  const twice = labels.findIndex((label, row) => labels.indexOf(label) < row);
  if (twice >= 0)
    throw faultAt(
      grid,
      column.lines[twice],
      `the label ${cells[twice]} is repeated. Keep one row for each label.`,
    );
  const bits = Math.max(1, Math.ceil(Math.log2(labels.length)));
  const missing = tabulate(2 ** bits, (label) => label).find((label) => !labels.includes(label));
  if (missing === undefined) return labels;
  throw new InputError(
    `${grid.path} has no row for the label ${binary ? missing.toString(2).padStart(bits, '0') : missing}. It needs each of the ${2 ** bits} labels, from 0.`,
  );
}

/** From the columns led and intensity. */
function oneLitRows(table: Table, led: Column, intensity: Column): Omit<OwnDesign, 'name'> {
  const [numbers, intensities] = [numbersOf(led.cells), valuesOf(table, intensity)];
  const bad = numbers.findIndex(
    (number, row) => !(number <= MAX_LEDS && number >= Number(intensities[row] !== 0)),
  );
  if (bad >= 0)
    throw faultAt(
      table.grid,
      led.lines[bad],
      `${quoted(led.cells[bad])} is not an LED. They are numbered from 1 to ${MAX_LEDS}.`,
    );
  const leds = [...new Set(numbers.map((number) => number || 1))].sort((a, b) => a - b);
  return {
    leds,
    table: intensities.map((value, row) => leds.map((one) => (one === numbers[row] ? value : 0))),
  };
}

/** From a column for each LED. Numbered names give their order and, where they skip some, the LEDs themselves. */
function everyLedRows(table: Table, columns: Column[]): Omit<OwnDesign, 'name'> {
  const { grid, header, rows } = table;
  const numbers = columns.map(({ name }) => numberedLabel(name)?.number);
  const stray = columns.find((_, k) => numbers[k] === undefined);
  if (stray && numbers.some((number) => number !== undefined))
    throw new InputError(
      `${grid.path} has a column ${quoted(stray.name)} beside those of the LEDs. Remove it, or name it label, or led and its number.`,
    );
  if (
    !header &&
    rows.length > 2 &&
    columns.length > 1 &&
    (isNumbering(numbersOf(columns[0].cells)) || columns[0].cells.some((cell) => /^0\d+$/.test(cell)))
  )
    throw new InputError(
      `The first column of ${grid.path} could be the labels, or an LED. Put a header above the table, such as label,led1,led2.`,
    );
  const given = numbers.flatMap((number) => number ?? []);
  const values = columns.map((column) => valuesOf(table, column));
  const order = [...columns.keys()].sort((a, b) => (given[a] ?? a) - (given[b] ?? b));
  const leds = given.length > 0 && !isNumbering(given) ? order.map((k) => given[k]) : undefined;
  return { table: rows.map((_, row) => order.map((k) => values[k][row])), ...(leds && { leds }) };
}

/** Words under a heading that is no LED's. */
const isRemarks = ({ name, cells }: Column): boolean =>
  name !== '' && !numberedLabel(name) && !cells.some((cell) => /^[\s+-]*[.,]?\d/.test(cell));

/** The scheme takes the name of its file. */
export async function readDesign(request: TableRequest): Promise<{ design: OwnDesign; reading: string }> {
  const table = withAllRows(findTable(await readGrid(request, MAX_CELLS, false)));
  const { path } = request;
  checkEvenRows(table);
  if (table.rows.length > 2 ** MAX_BITS)
    throw new InputError(`${path} has ${table.rows.length} rows, and the limit is ${2 ** MAX_BITS} labels.`);
  // pandas puts an index without a name first.
  const all = columnsOf(table, Math.max(table.width, table.header?.cells.length ?? 0)).filter(
    ({ name }, k) => k > 0 || name !== '' || !table.header,
  );
  const [label, led, intensity] = [isLabelName, isLedName, isIntensityName].map((is) =>
    all.find(({ name }) => is(name)),
  );
  const used =
    led && intensity ? [led, intensity] : all.filter((column) => column !== label && !isRemarks(column));
  if (used.length === 0 || used.length > MAX_LEDS || (led && !intensity && used.length > 1))
    throw new InputError(
      `${path} needs a column for each LED, of at most ${MAX_LEDS}, or else the columns led and intensity. It has ${listed(all)}.`,
    );
  const read = led && intensity ? oneLitRows(table, led, intensity) : everyLedRows(table, used);
  const negative = read.table.findIndex((row) => row.some((value) => value < 0));
  if (negative >= 0)
    throw faultAt(
      table.grid,
      table.rows[negative].line,
      'an intensity is negative. Light cannot be, so add a bias.',
    );
  const labels = label ? labelsOf(table, label) : [...read.table.keys()];
  const given = {
    ...read,
    name: parse(path).name,
    table: labels.map((_, wanted) => read.table[labels.indexOf(wanted)]),
  };
  const design = check(
    ownDesignSchema,
    given,
    ({ path: [key], cause }) => `${path}: its ${String(key)} ${cause}.`,
  );
  const text = `a design of K = ${ownBits(design)} from ${named('column', used)}, ${label ? `labelled by ${named('column', [label])}` : 'labelled in the order of its rows'}`;
  return { design, reading: readingOf(table, text, [named('column', unused(all, [label, ...used]))]) };
}
