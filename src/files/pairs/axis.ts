/** What both kinds of pairs ask of the column that light is measured against. */

import { InputError } from '../../base/errors.js';
import type { Numbers } from '../arrays/array.js';
import { selectorOf } from '../choice.js';
import type { Column } from '../columns.js';
import type { Grid } from '../grid.js';
import { roughValue } from '../numbers.js';
import { spelt } from '../request.js';

/** The `xColumn` of a table that has only light, in rows that are evenly spaced. */
export const EVEN = 'even';

export interface Axis {
  values: number[];
  /** Follows "against", in the line of what was read. */
  source: string;
}

export const roughValues = ({ cells }: Column): number[] => cells.map(roughValue);

/** Whether the values go in equal steps, but for rounding. */
export function isEven(values: number[] | Numbers): boolean {
  const step = (values[values.length - 1] - values[0]) / (values.length - 1);
  return (
    step !== 0 && values.every((value, i) => Math.abs(value - values[0] - i * step) <= 0.1 * Math.abs(step))
  );
}

/** Of columns with one name but for a number, such as each channel's own time, the last before the light. */
export function nearestTo(light: Column | undefined, [first, ...rest]: Column[]): Column | undefined {
  const stem = ({ name }: Column): string => name.replace(/\d+/g, '');
  return rest.findLast((one) => light && one.position < light.position && stem(one) === stem(first)) ?? first;
}

export function axisNeeded(
  grid: Grid,
  cause: string,
  choices: [string, Column | typeof EVEN][],
  all: Column[],
): InputError {
  const ways = choices.map(
    ([condition, column]) =>
      `${condition}, add ${spelt(grid, { xColumn: column === EVEN ? EVEN : selectorOf(column, all) })}`,
  );
  return new InputError(`${grid.path} ${cause}. If ${ways.join('; if ')}`, 'xColumn');
}
