/** A matrix with one gain to a row or to a column. It is read where it names its LEDs and photodiodes, and is never a list. */

import { InputError } from '../../base/errors.js';
import { MAX_LEDS, MAX_PHOTODIODES } from '../../base/limits.js';
import { tabulate } from '../../base/numbers.js';
import { allChosen, choiceNeeded, shortList, shownName } from '../choice.js';
import { type Column, columnsOf, holdsNumbers, isNumbering, valuesOf } from '../columns.js';
import { faultAt } from '../grid.js';
import { counted, named, readingOf, unused } from '../reading.js';
import type { Table } from '../table.js';
import { isConditionName, isGainName, isReceiverName, isSpreadName } from '../vocabulary.js';
import { factorRemarks, scaledBy } from './header-factor.js';
import { namesLeds, numbersOf } from './led-order.js';

interface Entry {
  led: number;
  photodiode: number;
  gain: number;
}

/** Whether these pairs are all those of a matrix with several rows and several columns. */
function isMatrix(first: number[], second: number[]): boolean {
  const [rows, columns] = [first, second].map((numbers) => [...new Set(numbers)]);
  const pairs = new Set(first.map((number, i) => `${number} ${second[i]}`));
  return (
    [rows, columns].every((numbers) => numbers.length > 1 && isNumbering(numbers)) &&
    pairs.size === first.length &&
    pairs.size === rows.length * columns.length
  );
}

function channelOf({ grid }: Table, entries: Entry[], lines: number[]): number[][] {
  const [leds, photodiodes] = (['led', 'photodiode'] as const).map((key) => {
    const numbers = entries.map((entry) => entry[key]);
    const bad = numbers.findIndex((number) => !(number >= 0 && number <= MAX_LEDS));
    if (bad >= 0)
      throw faultAt(grid, lines[bad], `the ${key === 'led' ? 'LED' : key} needs a number, from 0 or 1.`);
    const least = Math.min(1, ...numbers);
    return tabulate(Math.max(...numbers) - least + 1, (k) => least + k);
  });
  return photodiodes.map((photodiode) =>
    leds.map((led) => {
      const [found, again] = entries.flatMap((entry, i) =>
        entry.led === led && entry.photodiode === photodiode ? i : [],
      );
      const pair = `LED ${led} at photodiode ${photodiode}`;
      if (found === undefined)
        throw new InputError(
          `${grid.path} has no gain for ${pair}. Give each pair one, and 0 where no light arrives.`,
        );
      if (again !== undefined)
        throw faultAt(grid, lines[again], `${pair} is listed twice. Keep one gain for each pair.`);
      if (entries[found].gain < 0)
        throw faultAt(grid, lines[found], `the gain of ${pair} is negative. Gains are linear, not in dB.`);
      return entries[found].gain;
    }),
  );
}

const isPhotodiodeColumn = ({ name, cells }: Column): boolean =>
  isReceiverName(name) &&
  !/\d|^(?:run|trial)/i.test(name) &&
  !isGainName(name) &&
  numbersOf(cells).every((number) => number <= MAX_PHOTODIODES);

/** Names such as TX1_RX2 or h12 stand for an entry of a matrix. */
function refuseFlat({ grid }: Table, names: string[]): void {
  const pairs = names.flatMap((name) => {
    const [, first, second] = /^\D*(\d+)\D+(\d+)\D*$/.exec(name) ?? /^\D+(\d)(\d)$/.exec(name) ?? [];
    return first ? [[Number(first), Number(second)]] : [];
  });
  // LED00 to LED19 only count.
  const counts = isNumbering(numbersOf(names.filter((name) => /\d/.test(name))));
  if (
    counts ||
    !isMatrix(
      pairs.map(([first]) => first),
      pairs.map(([, second]) => second),
    )
  )
    return;
  throw new InputError(
    `${grid.path} could be a matrix, with a gain for each LED at each photodiode: ${shortList(names.map(shownName))}. If so, write it in the columns led, pd and gain. If each is an LED, name them LED1, LED2 and so on.`,
  );
}

/** The channel of a table with the columns LED, photodiode and gain. Undefined for any other that is no matrix. */
export function readLong(table: Table): { channel: number[][]; reading: string } | undefined {
  const { grid, header, rows } = table;
  if (rows.length > MAX_LEDS * MAX_PHOTODIODES) return undefined;
  const all = columnsOf(table);
  const [led, photodiode] = [all.find(namesLeds), all.find(isPhotodiodeColumn)];
  if (!led || !photodiode || new Set(led.cells).size === rows.length) {
    if (grid.row === undefined || grid.column === undefined)
      for (const names of [header?.cells ?? [], all[0].cells]) refuseFlat(table, names);
    const [first, second] = all
      .filter(({ name, cells }, k) => !isConditionName(name) && (k > 0 || !isNumbering(numbersOf(cells))))
      .map(({ cells }) => numbersOf(cells));
    if (all.length > 2 && second && isMatrix(first, second) && !led)
      throw new InputError(
        `Two columns of ${grid.path} could number the LEDs and the photodiodes of a matrix. Put a header above them: led,pd,gain or pd,led,gain, or x,y,gain if they are places.`,
      );
    return undefined;
  }
  const rest = all.filter((column) => column !== led && column !== photodiode && holdsNumbers(column));
  const gains = rest.filter(({ name }) => isGainName(name) && !isSpreadName(name));
  const candidates =
    grid.column === undefined
      ? gains.length > 0
        ? gains
        : rest
      : allChosen(grid, all, grid.column, 'column');
  if (candidates.length === 0)
    throw new InputError(
      `${grid.path} numbers its LEDs and photodiodes but gives no gains. Add a column of them.`,
    );
  if (candidates.length > 1) throw choiceNeeded(grid, 'the gains', candidates, all, 'column');
  const [column] = candidates;
  const [leds, photodiodes] = [numbersOf(led.cells), numbersOf(photodiode.cells)];
  const entries = valuesOf(table, column).map((gain, i) => ({
    led: leds[i],
    photodiode: photodiodes[i],
    gain: scaledBy([column.name], gain),
  }));
  const channel = channelOf(table, entries, column.lines);
  const read = `${channel.length} × ${counted(channel[0].length, 'gain')} from ${named('column', [column])}, by ${named('column', [led, photodiode])}`;
  return {
    channel,
    reading: readingOf(
      table,
      read,
      [named('column', unused(all, [led, photodiode, column]))],
      factorRemarks([column.name]),
    ),
  };
}
