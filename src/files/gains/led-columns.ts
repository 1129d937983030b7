/** Which columns are LEDs, in a table whose header names them. */
import { InputError } from '../../base/errors.js';
import { listed, selectorsOf } from '../choice.js';
import type { Column } from '../columns.js';
import type { Grid } from '../grid.js';
import { isValue, roughValue } from '../numbers.js';
import { spelt } from '../request.js';
import {
  isAsideName,
  isChannelName,
  isColour,
  isConditionName,
  isCounterName,
  isGainName,
  isLedName,
  isLetterAxis,
  isReceiverName,
  isSpreadName,
  isTimeName,
  mentionsLed,
  numberedLabel,
} from '../vocabulary.js';

const ONE_SIZE = 50;

const stemOf = (name: string): string => numberedLabel(name)?.stem ?? (/^\d+$/.test(name) ? '#' : '');
/** "LED1 (450 nm)" and "LED2 at 0.3 m" are still LEDs. */
const qualifier = (name: string): string => name.replace(/\d[\d.]*\s*\p{L}*\s*[)\]]?$/u, '');
const describes = (name: string): boolean =>
  isSpreadName(name.replace(/dB/i, '')) || isConditionName(qualifier(name));

/** LED3, TX3 or L3: a header that can only be one LED. */
export function isOneLed(name: string): boolean {
  const stem = stemOf(name);
  return (stem === 'l' || (isLedName(stem) && !isChannelName(stem))) && !describes(name);
}

export function isLedLike(name: string): boolean {
  const stem = stemOf(name);
  if (describes(name)) return false;
  if (isOneLed(name) || isChannelName(stem) || isGainName(stem) || stem === 'g') return true;
  return (
    (isColour(name) || (mentionsLed(name) && !isLedName(name))) && (/\d/.test(name) || !isAsideName(name))
  );
}

const isOther = (name: string): boolean =>
  describes(name) ||
  [isAsideName, isTimeName, isReceiverName].some((is) => is(name)) ||
  (name !== '' && isCounterName(name));

export const unitOf = (name: string): string =>
  /[([_\s](dB\w*|[mµμun]?[VAW]|lu?x|counts)[)\]]?$/.exec(name)?.[1] ?? '';

/** The columns that share the stem of their numbered names, such as A1, A2 and A3, if only one stem is shared. */
function familyIn(columns: Column[]): Column[] {
  const stems = columns.map(({ name }) => stemOf(name));
  const shared = [...new Set(stems.filter((stem, i) => stem && stems.indexOf(stem) < i))];
  // A1, A2, B1 and B2 are a grid.
  const family = shared.every((stem) => stem.length === 1) ? shared : shared.slice(0, 1);
  return columns.filter((_, i) => family.includes(stems[i]));
}

/** Whether the values are of one size. Where the names say nothing, far smaller ones may be a position. */
function areOfOneSize(columns: Column[]): boolean {
  const sizes = columns.map(({ cells }) => Math.abs(roughValue(cells[0]))).filter((size) => size > 0);
  return Math.max(...sizes) <= ONE_SIZE * Math.min(...sizes);
}

/** The columns that are surely LEDs, and those that may be. */
function sorted(columns: Column[]): { sure: Column[]; unsure: Column[] } {
  const [stem, ...otherStems] = new Set(columns.map(({ name }) => stemOf(name)));
  if (/^[xyz]$/.test(stem) && otherStems.length === 0) return { sure: columns, unsure: [] };
  const named = columns.filter(({ name }) => isLedLike(name));
  const rest = columns.filter((column) => !named.includes(column) && !isOther(column.name));
  const sure = named.length > 0 ? named : familyIn(rest);
  // Beside R, G and B, a lone Y is yellow.
  const letters = columns.filter(({ name }) => isLetterAxis(name));
  const lettered = letters.length === 1 && sure.length === 0 ? letters : [];
  if (sure.length > 0)
    return { sure, unsure: rest.filter((one) => !sure.includes(one) && one.cells.some(isValue)) };
  const alike =
    rest.length === columns.length && new Set(rest.map(({ name }) => /[([].*/.exec(name)?.[0])).size === 1;
  return alike && areOfOneSize(rest)
    ? { sure: rest, unsure: [] }
    : { sure: [], unsure: columns.filter((one) => rest.includes(one) || lettered.includes(one)) };
}

/** Whether several columns look like LEDs, or like one another. */
export function hasFamily(columns: Column[]): boolean {
  return (
    columns.filter(({ name }) => isLedLike(name)).length > 1 ||
    familyIn(columns.filter(({ name }) => !isOther(name))).length > 1
  );
}

function inLedOrder(columns: Column[]): Column[] {
  const numbers = columns.map(({ name }) => numberedLabel(name)?.number ?? Number.NaN);
  const oneStem = new Set(columns.map(({ name }) => stemOf(name))).size === 1 && !numbers.some(Number.isNaN);
  return oneStem
    ? columns.toSorted((a, b) => numbers[columns.indexOf(a)] - numbers[columns.indexOf(b)])
    : columns;
}

/** The LEDs among `columns`, in the file's order. Asks where a column could be either. */
export function ledColumns(grid: Grid, columns: Column[], all: Column[]): Column[] {
  const { sure, unsure } = sorted(columns);
  const both = columns.filter((column) => sure.includes(column) || unsure.includes(column));
  const labels = sure.map(({ name }) =>
    numberedLabel(name) ? stemOf(name) + numberedLabel(name)?.number : name,
  );
  const once = sure.filter((_, i) => labels.indexOf(labels[i]) === i);
  const repeated = once.length < sure.length && sure.some(({ name }) => numberedLabel(name));
  if (!repeated && sure.length > 0 && (unsure.length === 0 || grid.leds === sure.length)) return sure;
  const ascending = inLedOrder(sure).every((column, i) => column === sure[i]);
  if (!repeated && ascending && grid.leds === both.length) return both;

  const advice = (leds: Column[]): string =>
    spelt(grid, { ...(grid.row === undefined && { row: 1 }), column: selectorsOf(inLedOrder(leds), all) });
  if (both.length === 0)
    throw new InputError(
      `${grid.path} has no column that looks like an LED: its columns are ${listed(all)}. Name the LEDs' columns, or head them LED1, LED2 and so on.`,
      'column',
    );
  const cause = repeated
    ? `has several columns for one LED: ${listed(sure)}`
    : `does not show whether ${listed(unsure)} ${unsure.length > 1 ? 'are LEDs' : 'is an LED'}`;
  const otherwise = repeated || sure.length === 0 ? '' : `; or, for all of them, ${advice(both)}`;
  throw new InputError(
    `${grid.path} ${cause}. Name the LEDs' columns in order, as in ${advice(once.length > 0 ? once : unsure)}${otherwise}`,
    'column',
  );
}
