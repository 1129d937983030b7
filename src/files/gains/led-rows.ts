/** Which rows are LEDs, in a table that runs down and names each row. */
import { type Column, columnsOf } from '../columns.js';
import { faultAt, quoted, type Row } from '../grid.js';
import { isValue } from '../numbers.js';
import type { Table } from '../table.js';
import { isAsideName, isConditionName, isSpreadName } from '../vocabulary.js';
import { isLedLike, isOneLed } from './led-columns.js';
import { namesLeds } from './led-order.js';

/** The column of text that names LEDs, or else the first column if it is text. */
function labelColumn(columns: Column[]): Column | undefined {
  const texts = columns.filter(({ cells }) => cells.every((cell) => cell !== '' && !isValue(cell)));
  return texts.find(({ cells }) => cells.some(isLedLike)) ?? texts.find((text) => text === columns[0]);
}

/** Leaves out rows such as "offset,40" that stand among LEDs. Asks where a row could be either. */
export function withoutAsideRows(table: Table): Table {
  const { grid, header, rows, around } = table;
  const columns = columnsOf(table);
  const labels = header && labelColumn(columns);
  if (!labels || columns.some((column) => column !== labels && namesLeds(column))) return table;
  const labelOf = ({ cells }: Row): string => cells[columns.indexOf(labels)];
  const numbered = rows.map(labelOf).some(isOneLed);
  // Where the LEDs have no numbers, their names may well be places.
  const isAside = (label: string): boolean =>
    !isLedLike(label) &&
    (isAsideName(label) ||
      /^(?:sigma|std|sd|σ|temp\p{L}*)(?!\p{L})/iu.test(label) ||
      (numbered && (isSpreadName(label) || isConditionName(label))));
  const asides = rows.filter((row) => isAside(labelOf(row)));
  const leds = rows.filter((row) => !asides.includes(row));
  const named = leds.map(labelOf).every(isLedLike) && leds.length > 0;
  if (named) return { ...table, rows: leds, around: [...around, ...asides] };
  const doubtful = numbered ? leds.find((row) => !isLedLike(labelOf(row))) : asides[0];
  if (!doubtful) return table;
  throw faultAt(
    grid,
    doubtful.line,
    `${quoted(labelOf(doubtful))} may not be an LED. If it is none, start its line with #. If it is, label the rows LED1, LED2 and so on.`,
  );
}
