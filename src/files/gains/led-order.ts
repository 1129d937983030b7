import { type Column, isNumbering } from '../columns.js';
import { faultAt, type Grid, quoted } from '../grid.js';
import { isNumber } from '../numbers.js';
import {
  isChannelName,
  isCounterName,
  isGainName,
  isLedName,
  isReceiverName,
  numberedLabel,
} from '../vocabulary.js';

/** The whole number in each cell, such as 3, 3.0 or LED3; NaN where it has none, or another stem. */
export function numbersOf(cells: string[]): number[] {
  const stem = numberedLabel(cells[0])?.stem;
  return cells.map((cell) => {
    if (stem) return numberedLabel(cell)?.stem === stem ? Number(numberedLabel(cell)?.number) : Number.NaN;
    const value = isNumber(cell) ? Number(cell.replace(/,0{1,2}$/, '')) : Number.NaN;
    return Number.isInteger(value) ? value : Number.NaN;
  });
}

/** Whether a column says by its header or its labels that it numbers the LEDs. */
export function namesLeds({ name, cells }: Column): boolean {
  if (isLedName(numberedLabel(cells[0])?.stem ?? '')) return true;
  return isLedName(name) && numbersOf(cells).some(Number.isInteger) && !numberedLabel(cells[0]);
}

function checkNumbering(grid: Grid, { cells, lines }: Column): void {
  const numbers = numbersOf(cells);
  const bad = numbers.findIndex((number) => !(number >= 0));
  if (bad >= 0)
    throw faultAt(
      grid,
      lines[bad],
      `${quoted(cells[bad])} is not the number of an LED. Start any remark with #.`,
    );
  const twice = numbers.findIndex((number, i) => numbers.indexOf(number) < i);
  if (twice >= 0)
    throw faultAt(grid, lines[twice], `LED ${numbers[twice]} is listed twice. Keep one gain for each LED.`);
  if (isNumbering(numbers)) return;
  let missing = 1;
  while (numbers.includes(missing)) missing++;
  const next = numbers.findIndex((number) => number > missing);
  throw faultAt(
    grid,
    lines[next],
    `there is an LED ${numbers[next]} but no LED ${missing}. Number the LEDs without gaps, and give a dark one a gain of 0.`,
  );
}

/** The columns that only count rows or LEDs, and the LED number of each row if one of them gives it. */
export function ledOrder(grid: Grid, columns: Column[]): { counters: Column[]; numbers?: number[] } {
  if (columns.length === 1) return { counters: [] };
  const numbering = ({ cells }: Column): boolean => isNumbering(numbersOf(cells));
  const named = columns.filter(namesLeds);
  const unnamed = columns.filter((column) => {
    const { name, cells } = column;
    if (named.includes(column) || isGainName(name) || isReceiverName(name)) return false;
    const counts = name !== '' && isCounterName(name) && numbersOf(cells).every(Number.isInteger);
    return counts || (numbering(column) && (column === columns[0] || numberedLabel(cells[0]) !== undefined));
  });
  // An LED column outranks a channel column, and both outrank the row numbers that pandas adds.
  const best = named.find(({ name }) => !isChannelName(name)) ?? named[0] ?? unnamed.findLast(numbering);
  if (named.length > 0 && best) checkNumbering(grid, best);
  return { counters: [...named, ...unnamed], numbers: best && numbersOf(best.cells) };
}
