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

/** An LED stays dark for most of its forward voltage, which no drive does. */
function isForwardVoltage(column: Column, light: Column): boolean {
  if (!isVoltageName(column.name)) return false;
  const [volts, lights] = [roughValues(column), roughValues(light)];
  const most = (values: number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);
  const least = -most(lights.map((value) => -value));
  const dark = least + 0.02 * (most(lights) - least);
  const knee = most(volts.filter((_, i) => lights[i] <= dark));
  return (
    knee >= 0.4 * most(volts) ||
    (volts.length > 2 && volts.every((volt) => volt === 0 || volt >= 0.6 * most(volts)))
  );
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
  if (isForwardVoltage(first, shining))
    return "looks like the LED's forward voltage, which light does not follow";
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
  return ofLeds || (rest.length > 1 && !values.every(isRound));
}

/**
 * The column of drive, among the columns of numbers. A name settles it. Otherwise it is the first, if neither
 * its name nor its values speak against that.
 */
export function driveColumn(grid: Grid, columns: Column[], all: Column[], light?: Column): Column {
  const drives = columns.filter(({ name }) => isDriveName(name));
  const drive = columns.length > 1 ? nearestTo(light, drives) : undefined;
  if (drive) return drive;
  const timed = all.some(({ name }) => isTimeName(name));
  const untimed = columns.filter(({ name }) => !isTimeName(name));
  const lacking = `needs a column of drive and a column of light, but has ${listed(all)}`;
  if (untimed.length < (timed ? 2 : 1)) throw new InputError(`${grid.path} ${lacking}.`);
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
  if (current && (currents[0] === first || wrong)) return current;

  const uneven = first.cells.length > 3 && !isEven(roughValues(first));
  const even = uneven
    ? rest.find((one) => one !== light && !isLight(one) && isEven(roughValues(one)))
    : undefined;
  const unstepped = even || looksMeasured(ordered) ? 'does not go in steps, as a drive would' : undefined;
  const doubt = wrong ?? (timed ? 'may be any reading of a log over time' : unstepped);
  if (!doubt) return first;
  const as = (column: Column): [string, Column] => [`${named('column', [column])} is the drive`, column];
  const own = first === light ? [] : [as(first)];
  const choices = even ? [as(even), ...own] : timed ? [...own, evenly] : [evenly, ...own];
  throw axisNeeded(grid, `does not show its drive: ${named('column', [first])} ${doubt}`, choices, all);
}
