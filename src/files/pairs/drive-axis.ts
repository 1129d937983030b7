import { InputError } from '../../base/errors.js';
import { listed } from '../choice.js';
import type { Column } from '../columns.js';
import type { Grid } from '../grid.js';
import { named } from '../reading.js';
import {
  isColour,
  isConditionName,
  isCurrentName,
  isDriveName,
  isLedName,
  isLetterAxis,
  isLightName,
  isReadingName,
  isTimeName,
  isVoltageName,
  mentionsLed,
  numberedLabel,
} from '../vocabulary.js';
import { axisNeeded, EVEN, isEven, nearestTo, roughValues } from './axis.js';

const FORWARD = "looks like the LED's forward voltage, which light does not follow";

/** Whether a person could have chosen this value: 0.25, 150, 255, or a meter's 4.98 for 5. */
function isRound(value: number): boolean {
  const near = (digits: number, tolerance: number): boolean =>
    Math.abs(Number(value.toPrecision(digits)) - value) <= tolerance * Math.abs(value);
  return (
    near(2, 0) ||
    near(1, 0.02) ||
    value % 5 === 0 ||
    value % 16 === 0 ||
    value % 16 === 15 ||
    ((value * 8) % 1 === 0 && value < 1)
  );
}

const most = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);

/** Whether the values stay near their greatest, as a lit LED's forward voltage does and its light does not. */
export function staysHigh(column: Column): boolean {
  const values = roughValues(column);
  const least = 0.6 * most(values);
  return values.length > 2 && values.every((value) => value === 0 || value >= least);
}

/** Whether either column as the drive would give nearly the same curve. */
function isProportional(one: Column, other: Column, tolerance: number): boolean {
  const [a, b] = [one, other].map(roughValues);
  const [mostA, mostB] = [most(a), most(b)];
  return a.every((value, i) => Math.abs(value / mostA - b[i] / mostB) <= tolerance);
}

/** An LED stays dark for most of its forward voltage, which no drive does. */
function isForwardVoltage(column: Column, light: Column): boolean {
  if (!isVoltageName(column.name)) return false;
  const [volts, lights] = [roughValues(column), roughValues(light)];
  const least = -most(lights.map((value) => -value));
  const dark = least + 0.02 * (most(lights) - least);
  const knee = most(volts.filter((_, i) => lights[i] <= dark));
  return knee >= 0.4 * most(volts) || staysHigh(column);
}

const isLight = ({ name }: Column): boolean => isLightName(name) || isReadingName(name);

/** Whether a table of two columns has its light first. Counts may as well be a DAC's. */
function startsWithLight([first, second, ...more]: Column[]): boolean {
  if (more.length > 0) return false;
  return (
    isLightName(first.name) ||
    (isLight(first) && !/counts|adc/i.test(first.name) && isCurrentName(second.name))
  );
}

/** Why the name of the first column, or its being a forward voltage, speaks against it as the drive. */
function wrongKind(first: Column, shining: Column, count: number): string | undefined {
  if (isForwardVoltage(first, shining)) return FORWARD;
  const lit = count > 2 && isLight(first) && !isEven(roughValues(first));
  return lit || (isConditionName(first.name) && !isLetterAxis(first.name))
    ? 'is not named like a drive'
    : undefined;
}

/** Whether the first column looks like one more reading of light. */
function looksMeasured([first, ...rest]: Column[]): boolean {
  const values = roughValues(first);
  if (isEven(values) || isVoltageName(first.name)) return false;
  const stem = numberedLabel(first.name)?.stem ?? '';
  const family = stem !== '' && rest.every(({ name }) => numberedLabel(name)?.stem === stem);
  const ofLeds =
    (family && (isLedName(stem) || stem === 'l')) ||
    [first, ...rest].every(({ name }) => isColour(name) || (mentionsLed(name) && !isCurrentName(name)));
  // A lone neighbour of the same shape may be a second LED's light, unless this ends on a DAC's last code.
  const twin = values.length > 3 && isProportional(first, rest[0], 0.1) && most(values) % 256 !== 255;
  return ofLeds || ((rest.length > 1 || twin) && !values.every(isRound));
}

/** A column with as good a claim as the first, which may only count the rows or the milliseconds. */
function rivalOf([first, ...rest]: Column[], light: Column): Column | undefined {
  const startsDark = (column: Column): boolean => roughValues(column)[0] === 0;
  return rest.find(
    (one) =>
      one !== light &&
      !isLight(one) &&
      !isProportional(first, one, 0.01) &&
      (isCurrentName(one.name) || (!startsDark(first) && startsDark(one) && isEven(roughValues(one)))),
  );
}

const asDrive = (column: Column): [string, Column] => [`${named('column', [column])} is the drive`, column];

/** "Drive voltage" may be a DAC's, or the LED's own beside its current. */
function checkNamedDrive(grid: Grid, drive: Column, columns: Column[], all: Column[], light?: Column): void {
  const shining = light ?? columns[columns.length - 1];
  const current = columns.find((one) => one !== shining && isCurrentName(one.name) && !isLight(one));
  if (!current || !isForwardVoltage(drive, shining)) return;
  const cause = `does not show its drive: ${named('column', [drive])} ${FORWARD}`;
  throw axisNeeded(grid, cause, [asDrive(current), asDrive(drive)], all);
}

/** A power meter logs its sensor's current, which follows the light as no LED's does. */
function checkLoggedCurrent(grid: Grid, current: Column, columns: Column[], all: Column[]): void {
  const copy = columns.find((one) => one !== current && isLight(one) && isProportional(current, one, 0.01));
  if (!copy) return;
  const cause = `is a log over time with no drive: ${named('column', [current])} follows ${named('column', [copy])} as closely as a meter's own current does`;
  throw axisNeeded(grid, cause, [asDrive(current)], all);
}

/**
 * The column of drive, among the columns of numbers. A name settles it. Otherwise it is the first, if neither
 * its name nor its values speak against that.
 */
export function driveColumn(grid: Grid, columns: Column[], all: Column[], light?: Column): Column {
  const drives = columns.filter(({ name }) => isDriveName(name));
  const drive = columns.length > 1 ? nearestTo(light, drives) : undefined;
  if (drive) {
    checkNamedDrive(grid, drive, columns, all, light);
    return drive;
  }
  const timed = all.some(({ name }) => isTimeName(name));
  const untimed = columns.filter(({ name }) => !isTimeName(name));
  const lacking = `needs a column of drive and a column of light, but has ${listed(all)}`;
  if (untimed.length < (timed || drives.length > 0 ? 2 : 1)) throw new InputError(`${grid.path} ${lacking}.`);
  const evenly: [string, typeof EVEN] = ['the rows are even steps from no drive to full drive', EVEN];
  if (untimed.length === 1) throw axisNeeded(grid, lacking, [evenly], all);

  const ordered = startsWithLight(untimed) ? untimed.toReversed() : untimed;
  const [first, ...rest] = ordered;
  const shining = light ?? rest.findLast(isLight) ?? rest[rest.length - 1];
  const currents = untimed.filter(
    (one) => one !== shining && isCurrentName(one.name) && !isLightName(one.name),
  );
  const wrong = first === light ? 'was chosen as the light' : wrongKind(first, shining, untimed.length);
  const current = nearestTo(light, currents);
  if (current && timed) checkLoggedCurrent(grid, current, untimed, all);
  if (current && (currents[0] === first || wrong)) return current;

  const uneven = first.cells.length > 3 && !isEven(roughValues(first));
  const even = uneven
    ? rest.find((one) => one !== light && !isLight(one) && isEven(roughValues(one)))
    : undefined;
  const unstepped = even || looksMeasured(ordered) ? 'does not go in steps, as a drive would' : undefined;
  const rival = light && rivalOf(ordered, light);
  const contested = rival && `differs from ${named('column', [rival])}, which could be it too`;
  const doubt = wrong ?? (timed ? 'may be any reading of a log over time' : (unstepped ?? contested));
  if (!doubt) return first;
  const own = first === light ? [] : [asDrive(first)];
  const other = even ?? rival;
  const choices = other ? [asDrive(other), ...own] : timed ? [...own, evenly] : [evenly, ...own];
  throw axisNeeded(grid, `does not show its drive: ${named('column', [first])} ${doubt}`, choices, all);
}
