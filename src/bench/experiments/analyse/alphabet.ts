import { InputError } from '../../../base/errors.js';
import { MAX_BITS } from '../../../base/limits.js';
import { sum } from '../../../base/numbers.js';
import { gray } from '../../../link/mapping.js';
import { type OwnDesign, ownBits, widened } from '../../../link/scheme/own.js';
import type { Choices } from '../../../link/schemes.js';

export const RECORDING_MAX_CODE = 0xffff;

/** The symbols of a sent file. */
export interface SentSymbols {
  bits: number;
  /** By symbol. */
  labels: Uint16Array;
  /** Its table runs from 0, for the least value sent, to 1. */
  design: OwnDesign;
  /** Whether the labels of several LEDs' symbols are ours, and perhaps not the lab's. */
  assumed: boolean;
}

type Values = ArrayLike<number> & Iterable<number>;

// Arithmetic may leave one level as several values that differ in their last digits, and a table is rounded.
const SAME = { level: 1e-6, symbol: 2e-3 };

/** A column's levels, rising, and the rank of the level that each of its values is. */
function levelsIn(values: Values): { levels: number[]; ranks: Map<number, number> } {
  const distinct = new Set<number>();
  for (const value of values) if (distinct.add(value).size > 4 * 2 ** MAX_BITS) break;
  const rising = [...distinct].sort((a, b) => a - b);
  const range = rising[rising.length - 1] - rising[0];
  const levels = rising.filter((value, k) => k === 0 || value - rising[k - 1] > SAME.level * range);
  return {
    levels,
    ranks: new Map(rising.map((value) => [value, levels.findLastIndex((level) => level <= value)])),
  };
}

function normalised(table: number[][]): number[][] {
  const all = Float64Array.from(table.flat()).sort();
  return table.map((row) => row.map((value) => (value - all[0]) / (all[all.length - 1] - all[0])));
}

/**
 * Labels for the distinct rows, which are given as ranks. LEDs that are independent each take the Gray code of their own
 * level, the first leading. Otherwise a label is the number of the set of lit LEDs, and then the Gray code of the sum.
 */
function usualLabels(ranks: number[][], rows: number[][], orders: number[]): number[] {
  if (orders.reduce((all, order) => all * order) === rows.length)
    return ranks.map((own) => own.reduce((label, rank, m) => label * orders[m] + gray(rank), 0));
  const sets = rows.map((row) => row.map((value) => (value > 0 ? 'a' : 'b')).join(''));
  const size = rows.length / new Set(sets).size;
  const grouped = sets.every((set) => sets.filter((other) => other === set).length === size);
  const order = [...rows.keys()].sort(
    (a, b) => (grouped ? sets[a].localeCompare(sets[b]) : 0) || sum(rows[a]) - sum(rows[b]),
  );
  const group = grouped ? size : rows.length;
  return rows
    .map((_, row) => order.indexOf(row))
    .map((place) => place - (place % group) + gray(place % group));
}

/** @param columns One for each LED, with a value for each symbol. */
export function sentSymbols(columns: Values[], path: string, choices: Choices): SentSymbols {
  const each = columns.map(levelsIn);
  const labels = new Uint16Array(columns[0].length);
  // Rows are told apart one column at a time, so that a key stays small.
  let ranks: number[][] = [[]];
  for (const [m, { ranks: rankOf, levels }] of each.entries()) {
    const [places, longer] = [new Map<number, number>(), [] as number[][]];
    for (let i = 0; i < labels.length && longer.length <= 2 ** MAX_BITS; i++) {
      const rank = rankOf.get(columns[m][i]) ?? 0;
      const key = labels[i] * levels.length + rank;
      if (!places.has(key)) places.set(key, longer.push([...ranks[labels[i]], rank]) - 1);
      labels[i] = places.get(key) ?? 0;
    }
    ranks = longer;
  }
  const bits = Math.log2(ranks.length);
  if (!Number.isInteger(bits) || bits < 1 || bits > MAX_BITS) {
    const count = ranks.length > 2 ** MAX_BITS ? `over ${2 ** MAX_BITS}` : ranks.length;
    throw new InputError(
      `${path} has ${count} distinct ${columns.length > 1 ? 'row' : 'value'}${count === 1 ? '' : 's'}, but symbols of K bits have 2, 4, 8 and so on. Give the symbols themselves, one value for each, and not the waveform.`,
      'sent',
    );
  }
  const rows = normalised(ranks.map((own) => own.map((rank, m) => each[m].levels[rank])));
  const [own, another] = choices.design ?? [];
  if (another) throw new InputError('A recording is of one design. Give only that.', 'design');
  const given = own && normalised(widened(own, columns.length, choices.leds));
  const byRow = given
    ? rows.map((row) =>
        given.findIndex((other) => other.every((value, m) => Math.abs(value - row[m]) < SAME.symbol)),
      )
    : usualLabels(
        ranks,
        rows,
        each.map(({ levels }) => levels.length),
      );
  if (own && (ownBits(own) !== bits || byRow.includes(-1) || new Set(byRow).size < rows.length))
    throw new InputError(
      `The symbols of ${path} are not those of the design ${own.name}. Check that its columns are in the order of the LEDs.`,
      'design',
    );
  for (let i = 0; i < labels.length; i++) labels[i] = byRow[labels[i]];
  const name = own?.name ?? (columns.length > 1 ? 'recorded' : 'pam');
  return {
    bits,
    labels,
    design: { name, table: rows.map((_, label) => rows[byRow.indexOf(label)]) },
    assumed: !own && columns.length > 1,
  };
}
