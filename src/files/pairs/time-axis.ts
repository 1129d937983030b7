import { InputError } from '../../base/errors.js';
import { listed } from '../choice.js';
import type { Column } from '../columns.js';
import { type Grid, quoted } from '../grid.js';
import { named } from '../reading.js';
import { spelt } from '../request.js';
import { isConditionName, isCounterName, isDriveName, isLetterAxis, isTimeName } from '../vocabulary.js';
import { type Axis, axisNeeded, nearestTo, roughValues } from './axis.js';
import type { Timebase } from './scope.js';
import { headedUnit, parseTimeUnit, type TimeUnit, timeUnitIn } from './time-units.js';

/** The longest mains cycle, and the longest step that can show its flicker. */
const [CYCLE_SECONDS, MAX_STEP_SECONDS] = [1 / 45, 1 / 180];
const SECONDS: TimeUnit = { name: 's', perSecond: 1 };
const NOT_TIME =
  /(?:[([]|\sin\s)\s*(?:[kMG]?Hz|[mµμun]?[VAW]|volts?|[cmn]?m|lu?x|dB\w*|%)\s*[)\]]?$|freq|wavelength/i;

const rises = (column: Column): boolean => {
  const values = roughValues(column).filter(Number.isFinite);
  return (
    values.every((value, i) => i === 0 || value >= values[i - 1]) && values[0] < values[values.length - 1]
  );
};

/** The column of time, among the columns of numbers; undefined where the settings give the time of each row. */
export function timeColumn(
  grid: Grid,
  columns: Column[],
  all: Column[],
  timebase: Timebase,
  light?: Column,
): Column | undefined {
  const timed = columns.filter(({ name }) => isTimeName(name));
  const withUnit = columns.filter((one) => one !== light && timeUnitIn(one.name) && rises(one));
  const time = columns.length > 1 ? nearestTo(light, timed.length > 0 ? timed : withUnit) : undefined;
  if (time) return time;
  const [first] = columns;
  if (timebase.interval && first && (columns.length === 1 || !rises(first))) return undefined;
  const lacking = `needs a column of seconds and a column of light, but has ${listed(all)}`;
  if (timed.length > 0) throw new InputError(`${grid.path} ${lacking}.`);
  if (columns.length < 2) {
    const step = spelt(grid, { xColumn: 'even', unit: '0.5ms' });
    throw new InputError(
      `${grid.path} ${lacking}. If its rows are evenly spaced, give their interval, as in ${step}`,
      'xColumn',
    );
  }
  const { name } = first;
  const other =
    isDriveName(name) ||
    NOT_TIME.test(name) ||
    (isConditionName(name) && !/^x\b/i.test(name) && !isLetterAxis(name));
  const rising = columns.slice(1).find((one) => one !== light && rises(one) && !NOT_TIME.test(one.name));
  if (!other && (rises(first) || !rising)) return first;
  const likeliest = rising ?? first;
  throw axisNeeded(grid, lacking, [[`${named('column', [likeliest])} is the time`, likeliest]], all);
}

/** Whether the light goes through most of its range in each mains cycle, as a lamp's does. */
function flickers(seconds: number[], light: number[]): boolean {
  const rangeOf = (values: number[]): number =>
    values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
  const cycles = new Map<number, number[]>();
  for (const [i, time] of seconds.entries()) {
    const cycle = Math.floor((time - seconds[0]) / CYCLE_SECONDS);
    if (!cycles.get(cycle)?.push(light[i])) cycles.set(cycle, [light[i]]);
  }
  const ranges = [...cycles.values()].map(rangeOf).sort((a, b) => a - b);
  return ranges[ranges.length >> 1] >= 0.25 * rangeOf(light);
}

/** Times without a unit are seconds, unless the samples or the settings make another unit as likely. */
function checkSeconds(
  grid: Grid,
  column: Column,
  times: number[],
  light: number[],
  { interval }: Timebase,
): void {
  const span = times[times.length - 1] - times[0];
  const step = span / (times.length - 1);
  const units = ['ms', 'us', 'ns'].map((name, i) => ({ name, perSecond: 1000 ** (i + 1) }));
  const fitting = units.filter(
    ({ perSecond }) => span / perSecond >= 1 / 65 && step / perSecond <= MAX_STEP_SECONDS,
  );
  const stated = units.find(({ perSecond }) => interval && Math.abs(step / perSecond / interval - 1) < 0.01);
  const unknownUnit = /[([（]/.test(column.name);
  const doubtful = fitting.length > 0 && (unknownUnit || step > MAX_STEP_SECONDS || !flickers(times, light));
  const counts = step === 1 && times.every(Number.isInteger);
  if (!stated && !doubtful && !counts) return;
  const likeliest =
    stated ??
    fitting.find(({ perSecond }) =>
      flickers(
        times.map((time) => time / perSecond),
        light,
      ),
    ) ??
    fitting[0];
  const advice =
    counts && (isCounterName(column.name) || !likeliest || /sequence|sample/i.test(column.name))
      ? `If it counts samples, give their interval, as in ${spelt(grid, { unit: '0.5ms' })}`
      : `Give it, as in ${spelt(grid, { unit: likeliest?.name ?? 'ms' })}`;
  throw new InputError(
    `${grid.path} does not give the unit of time in ${named('column', [column])}, which runs from ${times[0]} to ${times.at(-1)}. ${advice}`,
    'unit',
  );
}

function givenUnit({ unit }: Grid): TimeUnit | undefined {
  const parsed = unit === undefined ? undefined : parseTimeUnit(unit);
  if (unit === undefined || parsed) return parsed;
  throw new InputError(
    `${quoted(unit)} is not a unit of time. Write s, ms, us or ns, or an interval such as 0.5ms.`,
    'unit',
  );
}

/** The seconds of each row, from the `times` in a column or, without one, from the numbers of the rows. */
export function timeAxis(
  grid: Grid,
  column: Column | undefined,
  times: number[],
  light: number[],
  timebase: Timebase,
): Axis {
  const source = column ? named('column', [column]) : 'the rows';
  const axis = ({ name, perSecond }: TimeUnit, whence = ''): Axis => ({
    values: times.map((time) => time / perSecond),
    source: `${source} in ${/^[\d.]/.test(name) ? 'steps of ' : ''}${name}${whence}`,
  });
  const given = givenUnit(grid);
  if (given) return axis(given);
  const headed =
    column && headedUnit([column.name, ...(column.units ?? []).map((unit) => `(${unit})`)].join(' '));
  if (headed && !timebase.numbered) return axis(headed);
  const stated = timebase.unit ? timeUnitIn(`(${timebase.unit})`) : undefined;
  if (timebase.unit && !stated && NOT_TIME.test(`(${timebase.unit})`))
    throw new InputError(
      `${grid.path} is not a recording over time: its horizontal unit is ${quoted(timebase.unit)}.`,
    );
  const counts = times.every((time, i) => Number.isInteger(time) && time === times[0] + i);
  if (timebase.interval && counts) {
    const name = `${Number(timebase.interval.toPrecision(6))} s`;
    return axis({ name, perSecond: 1 / timebase.interval }, ', as its settings say');
  }
  if (!column)
    throw new InputError(
      `${grid.path} does not say how far apart its rows are. Give that, as in ${spelt(grid, { unit: '0.5ms' })}`,
      'unit',
    );
  if (stated) return axis(stated, ', as its settings say');
  const step = (times[times.length - 1] - times[0]) / (times.length - 1);
  if (Math.abs(step / (timebase.interval ?? 0) - 1) < 0.01) return axis(SECONDS, ', as its settings say');
  checkSeconds(grid, column, times, light, timebase);
  return axis(SECONDS, ' (assumed)');
}
