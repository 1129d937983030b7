/** Series in a text table, such as an oscilloscope's. A long one is laid out from its head, and then streamed. */

import { createReadStream } from 'node:fs';
import type { InputError } from '../../base/errors.js';
import { MAX_LEDS } from '../../base/limits.js';
import { checkCount, type Numbers } from '../arrays/array.js';
import { allChosen, listed, selectorOf } from '../choice.js';
import { type Column, columnsOf, holdsNumbers, sideways, valuesOf } from '../columns.js';
import { split } from '../formats/dialect.js';
import { readGrid } from '../formats/read-grid.js';
import { COMMENT_MARK, faultAt, quoted } from '../grid.js';
import { roughValue } from '../numbers.js';
import { isEven, roughValues } from '../pairs/axis.js';
import { recorded, seriesOf } from '../pairs/pairs.js';
import { type Timebase, withoutSettings } from '../pairs/scope.js';
import { headedUnit, timeUnitIn } from '../pairs/time-units.js';
import { counted, named, readingOf, unused } from '../reading.js';
import { findTable, type Table } from '../table.js';
import { decodeText, utf16Kind } from '../text.js';
import { isTimeName } from '../vocabulary.js';
import { type Channels, choose, type SeriesRequest } from './request.js';

const MAX_CELLS = 3_000_000;
const HEAD_LINES = 600;

/** Numbers in single precision, which is finer than any oscilloscope's. */
class Growing {
  values = new Float32Array(1 << 16);
  length = 0;

  push(value: number): void {
    if (this.length === this.values.length) {
      const larger = new Float32Array(2 * this.length);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = value;
  }
}

/** Calls `take` with the lines of a file from one of them on, counted from 1. Gives what follows the last line's end. */
async function eachLine(
  path: string,
  encoding: string,
  first: number,
  take: (text: string, line: number) => void,
  signal?: AbortSignal,
): Promise<string> {
  const decoder = new TextDecoder(encoding);
  let [rest, line] = ['', 0];
  for await (const chunk of createReadStream(path, { highWaterMark: 2 ** 18, signal })) {
    const text = rest + decoder.decode(chunk, { stream: true });
    // A return at the very end may be half of a line's end.
    const whole = text.replace(/\r+$/, '');
    const lines = whole.split(/\r\r\n|\r\n?|\n/);
    rest = (lines.pop() ?? '') + text.slice(whole.length);
    for (const one of lines) if (++line >= first) take(one, line);
  }
  return rest.trim();
}

interface Streamed {
  channels: Numbers[];
  /** The first and the last of the times. */
  span: number[];
  remarks: string[];
}

async function streamed(
  table: Table,
  columns: Column[],
  time: Column | undefined,
  head: Buffer,
  signal?: AbortSignal,
): Promise<Streamed> {
  const { grid } = table;
  const { path, delimiter = ',' } = grid;
  const stores = columns.map(() => new Growing());
  const numberOf = (cell = ''): number => Number(cell) || roughValue(cell.replaceAll('"', '').trim());
  // Empty columns to the left of the table have no number, unless they were the settings'.
  let shift = Number.NaN;
  const clock = { first: Number.NaN, last: Number.NaN };
  // A fault is one only if more samples follow it. Otherwise it is a closing remark, or a line that was cut.
  let fault: InputError | undefined;
  const take = (text: string, line: number): void => {
    if (text.trim() === '' || COMMENT_MARK.test(text)) return;
    const cells = split(text, delimiter);
    if (Number.isNaN(shift))
      shift = grid.margin
        ? 0
        : Math.max(0, cells.findLastIndex((cell) => cell.trim()) + 1 - table.rows[0].cells.length);
    const values = columns.map(({ position }) => numberOf(cells[position - 1 + shift]));
    const bad = values.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0) {
      const cell = cells[columns[bad].position - 1 + shift]?.trim();
      if (stores[0].length > 0)
        fault ??= faultAt(
          grid,
          line,
          `${cell ? `${quoted(cell)} is not a number` : 'a value is missing'}. Record again, with a wider range if the trace left the screen.`,
        );
      return;
    }
    if (fault) throw fault;
    for (let n = 0; n < values.length; n++) stores[n].push(values[n]);
    checkCount(path, stores[0].length);
    if (!time) return;
    const now = numberOf(cells[time.position - 1 + shift]);
    if (Number.isNaN(clock.first)) clock.first = now;
    clock.last = now;
  };
  const last = await eachLine(path, utf16Kind(head) ?? 'utf-8', table.rows[0].line, take, signal);
  const remarks = fault ? ['left out what follows the last sample'] : [];
  if (last) take(last, 0);
  return {
    channels: stores.map(({ values, length }) => values.subarray(0, length)),
    span: [clock.first, clock.last],
    remarks,
  };
}

/** Samples a second: from the settings, or else from a column of time whose unit is known or can only be seconds. */
function rateOf(
  timebase: Timebase,
  time: Column | undefined,
  [first, last]: number[],
  count: number,
): number | undefined {
  const step = (last - first) / (count - 1);
  const unit = time && (headedUnit(time.name) ?? timeUnitIn(`(${timebase.unit})`));
  if (unit && step > 0 && !timebase.numbered && !(timebase.interval && step === 1))
    return unit.perSecond / step;
  if (timebase.interval) return 1 / timebase.interval;
  return step > 0 && step < 1e-3 ? 1 / step : undefined;
}

export async function ofTable(
  request: SeriesRequest,
  head: Buffer,
  size: number,
  signal?: AbortSignal,
): Promise<Channels> {
  const { path, decimal, encoding, columns: wanted } = request;
  const lines =
    size > head.length && !head.includes('PK\x03\x04')
      ? decodeText(head, path, { encoding }).text.split('\n', HEAD_LINES + 1)
      : [];
  const long = lines.length > HEAD_LINES;
  const text = long ? lines.slice(0, HEAD_LINES).join('\n') : undefined;
  const { grid, timebase } = withoutSettings(
    await readGrid({ path, decimal, encoding, text, flags: true }, MAX_CELLS, true),
  );
  const table = findTable(grid);
  const { kind, all } =
    table.rows.length === 1 && table.width > MAX_LEDS
      ? { kind: 'row' as const, all: sideways(columnsOf(table)) }
      : seriesOf(table);
  const numeric = all.filter(holdsNumbers);
  const isAxis = (column: Column): boolean => isTimeName(column.name) || isEven(roughValues(column));
  const time = numeric.length > 1 ? numeric.find(isAxis) : undefined;
  const candidates = numeric.filter((column) => !(time && isAxis(column)));
  if (!wanted && candidates.length !== (request.count ?? 1))
    throw choose(
      request,
      `has ${candidates.length} ${kind}s of values`,
      listed(all),
      candidates[0] && selectorOf(candidates[0], all),
    );
  const columns = wanted ? allChosen(grid, all, wanted, kind) : candidates;
  const times = time && roughValues(time);
  const { channels, span, remarks } = long
    ? await streamed(table, columns, time, head, signal)
    : {
        channels: columns.map((column) => Float64Array.from(valuesOf(table, recorded(column, columns[0])))),
        span: times ? [times[0], times[times.length - 1]] : [],
        remarks: [],
      };
  const { length } = channels[0];
  const read = `${columns.length > 1 ? `${columns.length} × ` : ''}${counted(length, 'value')} from ${named(kind, columns)}`;
  return {
    channels,
    sampleRate: rateOf(timebase, time, span, long ? length : (times?.length ?? 0)),
    reading: readingOf(table, read, [named(kind, unused(all, [time, ...columns]))], remarks),
  };
}
