/** A user's own design: a table of relative intensities, which is scaled to each power. */

import { InputError } from '../../base/errors.js';
import { mean, sum, tabulate } from '../../base/numbers.js';
import { liveLeds } from '../mapping.js';
import type { Link, Mapping, SchemeRule } from './rule.js';
import { litTogether, simplified } from './together.js';

export interface OwnDesign {
  name: string;
  /** A row for each label, from 0, with an intensity for each LED. */
  table: number[][];
  /** Each column's LED, where the columns are not simply all of them. */
  leds?: number[];
}

const refusal = ({ name }: OwnDesign, cause: string): InputError =>
  new InputError(`The design ${name} ${cause}`, 'design');

/** Its K. Refuses a table that is no design on any bench. */
export function ownBits(own: OwnDesign): number {
  const { table, leds } = own;
  const bits = Math.log2(table.length);
  if (!Number.isInteger(bits) || bits < 1)
    throw refusal(
      own,
      `has ${table.length} ${table.length === 1 ? 'row' : 'rows'}. It needs one for each label: 2, 4, 8 and so on.`,
    );
  const width = leds?.length ?? table[0].length;
  const ragged = table.findIndex(({ length }) => length !== width);
  if (ragged >= 0)
    throw refusal(
      own,
      `has ${table[ragged].length} intensities for label ${ragged}, and should have ${width}.`,
    );
  if (leds && new Set(leds).size < width) throw refusal(own, 'has two columns for one LED.');
  const negative = table.findIndex((row) => row.some((value) => value < 0));
  if (negative >= 0)
    throw refusal(
      own,
      `has a negative intensity for label ${negative}. Light cannot be negative, so add a bias.`,
    );
  if (!table.flat().some(Boolean)) throw refusal(own, 'has no light: every intensity is 0.');
  return bits;
}

/** The table with a column for each of the bench's LEDs. `chosen` are those that may be lit, from 1. */
export function widened(own: OwnDesign, count: number, chosen?: number[]): number[][] {
  const { table } = own;
  const width = table[0].length;
  const leds = own.leds ?? (chosen?.length === width ? chosen : tabulate(count, (m) => m + 1));
  if (leds.length !== width) {
    const some =
      width < count ? `, or say which LEDs they are, as in --leds ${tabulate(width, (m) => m + 1)}` : '';
    throw refusal(
      own,
      `has intensities for ${width} ${width === 1 ? 'LED' : 'LEDs'}, but there are ${count}. Give a column for each${some}.`,
    );
  }
  for (const [column, led] of leds.entries()) {
    if (!table.some((row) => row[column] > 0)) continue;
    if (led > count) throw refusal(own, `lights LED ${led}, but there are only ${count}.`);
    if (chosen && !chosen.includes(led)) throw refusal(own, `lights LED ${led}, which --leds leaves out.`);
  }
  return table.map((row) => tabulate(count, (m) => row[leds.indexOf(m + 1)] ?? 0));
}

export function ownRule(own: OwnDesign, count: number, chosen?: number[]): SchemeRule {
  const ownK = ownBits(own);
  const table = widened(own, count, chosen);
  const usual = mean(table.map(sum));
  return {
    refusal: (_leds, bits) =>
      bits === ownK
        ? undefined
        : `The design ${own.name} has ${table.length} rows, so its K is ${ownK}, and not ${bits}. Schemes that are compared must share one K.`,
    crest: () => Math.max(...table.map((row) => Math.max(...row))) / usual,
    mostLit: () => Math.max(...table.map((row) => liveLeds(row).length)),
    map({ gains, power, peak }: Link): Mapping {
      const { orders, symbols } = litTogether(
        table.map((row) => row.map((value) => Math.min(peak, (value * power) / usual))),
      );
      const simple = simplified(symbols);
      const unseen = liveLeds(orders).filter((m) => gains[m] === 0);
      return {
        orders:
          simple === symbols
            ? orders
            : orders.map((_, m) => simple.filter(({ led }) => led === m + 1).length),
        symbols: simple,
        warnings: unseen.map((m) => `It lights LED ${m + 1}, which no photodiode sees.`),
      };
    },
  };
}
