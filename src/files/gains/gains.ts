import { InputError } from '../../base/errors.js';
import { MAX_LEDS } from '../../base/limits.js';
import { allChosen, choiceNeeded, listed, selectorOf } from '../choice.js';
import { type Column, holdsNumbers, isNumbering, refuseUnitsInCells, valuesOf } from '../columns.js';
import { readGrid } from '../formats/read-grid.js';
import { faultAt, quoted } from '../grid.js';
import { isNumber, isValue } from '../numbers.js';
import { counted, named, readingOf, unused } from '../reading.js';
import { spelt, type TableRequest } from '../request.js';
import { findTable, type Table } from '../table.js';
import {
  isAmplifierName,
  isColour,
  isConditionName,
  isDarkName,
  isGainName,
  isLedName,
  isLetterAxis,
  isLightName,
  isReadingName,
  isReceiverName,
  isSpreadName,
  isTimeName,
} from '../vocabulary.js';
import { factorRemarks, scaledBy } from './header-factor.js';
import { type Layout, layoutOf, runsAcross } from './layout.js';
import { hasFamily, isLedLike } from './led-columns.js';
import { ledOrder, namesLeds, numbersOf } from './led-order.js';
import { withoutAsideRows } from './led-rows.js';
import { readLong } from './long.js';
import { withoutPandasLabels } from './pandas.js';

const MAX_CELLS = 200_000;
const CLOCK = /^(?:\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.]\d{4}|\d\d?:\d\d)/;

const noGains = (path: string): InputError =>
  new InputError(`${path} numbers its LEDs but gives no gains. Add a column of them.`);

/** A log of readings has a clock and no column of LEDs. */
function refuseLog({ grid }: Table, columns: Column[]): void {
  if (columns.some(namesLeds)) return;
  const count = columns[0].cells.length;
  if (columns.some(({ name, cells }) => isTimeName(name) || CLOCK.test(cells[0])))
    throw new InputError(
      `${grid.path} is a log over time, not a table of gains: it has ${count} readings in the columns ${listed(columns)}, and no column of LEDs. Gains are one value for each LED.`,
    );
  if (
    grid.stamped &&
    columns.length === 1 &&
    grid.column === undefined &&
    grid.leds !== count &&
    count <= MAX_LEDS
  )
    throw new InputError(
      `${grid.path} could be one light read ${count} times, as no line names an LED. If each line is an LED, add ${spelt(grid, { column: 1 })}`,
      'column',
    );
}

/** A lone column has no neighbours to show that its name is a damaged value, or that its gains are missing. */
function refuseLoneColumn({ grid, header }: Table, columns: Column[]): void {
  if (columns.length > 1) return;
  const [{ name, cells, lines }] = columns;
  const words = name.split(/\s+/);
  if (words.length <= 2 && !isGainName(name) && words.some((word) => word.length > 2 && isNumber(word)))
    throw faultAt(
      grid,
      header?.line ?? lines[0],
      `${quoted(name)} could be a header or a gain. Write a plain number, or a header such as "gain".`,
    );
  if (isLedName(name.split(/[,;\t]/)[0]) && isNumbering(numbersOf(cells))) throw noGains(grid.path);
}

/** With no header, rows such as "Temperature,23" and "red,180" look alike. */
function refuseBareLabels({ grid, header, width }: Table, [{ cells, lines }]: Column[]): void {
  if (header || cells.length < 2 || cells.some(isValue) || !cells.some(Boolean) || cells.every(isColour))
    return;
  const byRow = width > 2 ? ` If one row holds the gains, choose it, as in ${spelt(grid, { row: 1 })}` : '';
  throw faultAt(
    grid,
    lines[0],
    `${quoted(cells[0])} could be an LED or a setting. If every row is an LED, put a header above them, such as "led,gain".${byRow}`,
  );
}

/** Nothing says whether the rows or the columns are the LEDs, so the user gets both choices, the likelier first. */
function eitherWay({ grid }: Table, candidates: Column[], all: Column[]): InputError {
  const ways = [
    `each row is an LED, choose a column, as in ${spelt(grid, { column: selectorOf(candidates[0], all) })}`,
    `each column is an LED, choose a row, as in ${spelt(grid, { row: 1 })}`,
  ];
  const rows = candidates[0].cells.length;
  const placed = all.some(({ name }) => isConditionName(name));
  const ofLeds = candidates.every(({ name }) => isLedLike(name)) || (placed && hasFamily(candidates));
  const wide = grid.leds === undefined ? ofLeds : grid.leds !== rows;
  return new InputError(
    `${grid.path} has ${counted(rows, 'row')}, and ${candidates.length} columns that could be the gains: ${listed(candidates)}. If ${(wide ? ways.reverse() : ways).join('; if ')}`,
    'column',
  );
}

function gainSeries(table: Table, { kind, series }: Layout, candidates: Column[]): Column {
  const { grid } = table;
  if (candidates.length === 0) {
    refuseUnitsInCells(table, series);
    throw noGains(grid.path);
  }
  const names = (test: (name: string) => boolean): Column[] =>
    candidates.filter(({ name }) => test(name) && !isSpreadName(name));
  // In a table of places, a row's label may well be "position 1".
  const isCondition = (name: string): boolean =>
    kind === 'column' &&
    isConditionName(name) &&
    ![isGainName, isReceiverName, isLightName, isReadingName].some((is) => is(name));
  const likely = candidates.filter(({ name }) => !isCondition(name));
  const [only] = candidates;
  if (candidates.length === 1 && (likely.length === 1 || isLetterAxis(only.name))) return only;
  if (likely.length === 0)
    throw new InputError(
      `${grid.path} has no column that looks like gains, only ${listed(candidates)}. Add one or, if that is wrong, choose it, as in ${spelt(grid, { column: selectorOf(only, series) })}`,
      'column',
    );
  const isReceiver = (name: string): boolean => isReceiverName(name) && !/^(?:run|trial)$/i.test(name);
  const receivers = names(isReceiver).length > 0;
  // A gain that is the same for every LED, beside readings that are not, is likely to be the amplifier's.
  const varies = ({ cells }: Column): boolean => new Set(cells).size > 1;
  const isSetting = (one: Column): boolean =>
    isAmplifierName(one.name) ||
    (!varies(one) && likely.some((other) => varies(other) && !isSpreadName(other.name)));
  const gains = names(isGainName).filter((one) => !isSetting(one));
  if (gains.length === 1 && !receivers) return gains[0];
  const lights = names((name) => isLightName(name) || isReadingName(name) || isReceiver(name));
  if (likely.length === 1 && lights.includes(likely[0])) return likely[0];

  const isLast = ({ name }: Column): number => Number(isDarkName(name) || isAmplifierName(name));
  const ranked = [...new Set([...gains, ...lights, ...likely])]
    .filter((one) => likely.includes(one))
    .sort((a, b) => isLast(a) - isLast(b));
  if (ranked.length === 1)
    throw choiceNeeded(grid, 'the gains', [...new Set([...ranked, ...candidates])], series, kind);
  const settled = kind === 'row' || receivers || series.some(namesLeds);
  throw settled ? choiceNeeded(grid, 'the gains', ranked, series, kind) : eitherWay(table, ranked, series);
}

function gainsIn(table: Table, series: Column, leds: Column[], numbers?: number[]): number[] {
  const gains = valuesOf(table, series).map((gain, m) => scaledBy([series.name, leds[m]?.name ?? ''], gain));
  const negative = gains.findIndex((gain) => gain < 0);
  if (negative >= 0)
    throw faultAt(
      table.grid,
      series.lines[negative],
      `the gain ${series.cells[negative]} is negative. Gains are linear, not in dB, and 0 for a dark LED.`,
    );
  const order = gains.map((_, i) => i).sort((a, b) => (numbers ? numbers[a] - numbers[b] : 0));
  return order.map((i) => Math.abs(gains[i]));
}

/**
 * Reads the gain of each LED, in the order of the LEDs. `channel` has a row for each column or row that was
 * chosen, and so one unless the request names several. `reading` says what was read and what was left out.
 */
export async function readChannel(request: TableRequest): Promise<{ channel: number[][]; reading: string }> {
  const oneColumn =
    request.decimal === 'comma' || (String(request.column) !== '2' && request.row === undefined);
  const whole = withoutPandasLabels(findTable(await readGrid(request, MAX_CELLS, oneColumn)));
  const long = readLong(whole);
  if (long) return long;
  const table = runsAcross(whole) ? whole : withoutAsideRows(whole);
  const { grid } = table;
  const layout = layoutOf(table);
  const { kind, series, wanted, leds = [], others = [], heading, ordered } = layout;
  const all = heading ? [heading, ...series] : series;
  if (kind === 'column') refuseLog(table, series);
  refuseLoneColumn(table, all);
  const count = series[0].cells.length;
  if (count > MAX_LEDS)
    throw new InputError(
      `${grid.path} has ${count} values to a ${kind}. Gains are one value for each LED, and the limit is ${MAX_LEDS} LEDs.`,
    );

  const { counters, numbers }: ReturnType<typeof ledOrder> = ordered ? { counters: [] } : ledOrder(grid, all);
  if (kind === 'column' && !numbers) refuseBareLabels(table, series);
  const candidates = series.filter(
    (one) => holdsNumbers(one) && !counters.includes(one) && !isTimeName(one.name),
  );
  const picked =
    wanted === undefined ? [gainSeries(table, layout, candidates)] : allChosen(grid, series, wanted, kind);
  const counter = picked.find((one) => counters.includes(one) && one.cells.every(isNumber));
  if (counter)
    throw new InputError(
      `${grid.path}: ${named(kind, [counter])} numbers the LEDs.${candidates.length > 0 ? ` The gains could be in ${listed(candidates)}.` : ''}`,
      kind,
    );

  const source = [named(kind, picked), named('column', leds)].filter(Boolean).join(', ');
  const sorted = numbers?.some((number, i) => number < numbers[i - 1]);
  return {
    channel: picked.map((one) => gainsIn(table, one, leds, numbers)),
    reading: readingOf(
      table,
      `${picked.length > 1 ? `${picked.length} × ` : ''}${counted(count, 'gain')} from ${source}`,
      [named('column', others), named(kind, unused(series, [...picked, ...counters]))],
      [
        ...factorRemarks([...picked, ...leds].map(({ name }) => name)),
        ...(sorted ? ["put them in the order of the LEDs' numbers"] : []),
      ],
    ),
  };
}
