/** Where a sweep puts the photodiode, or the centre of several. */
import { InputError } from '../../../base/errors.js';
import { MAX_SWEEP_STEPS } from '../../../base/limits.js';
import { mean, tabulate } from '../../../base/numbers.js';
import type { Position } from '../../../link/lambertian.js';
import { centreOf, movedTo } from '../../../rig/optics/room.js';
import type { RigRoom } from '../../../rig/optics/schema.js';

const DEFAULT_PLACES = 7;
// Further aside than this many times the LEDs' height, they are on the horizon.
const HORIZON = 10;

/** A line along x through the photodiode's place, wide enough to see the LEDs from up to 45° or so. */
export function defaultPositions(room: RigRoom): Position[] {
  const [x, y, z] = centreOf(room);
  const reach = 0.6 * mean(room.leds.map((led) => led[2] - z));
  return tabulate(DEFAULT_PLACES, (i) => [
    Number((x + reach * ((2 * i) / (DEFAULT_PLACES - 1) - 1)).toFixed(2)),
    y,
    z,
  ]);
}

/** Every combination of the values along x, y and perhaps z. Rows turn back at each end, to keep the moves short. */
export function gridPlaces(axes: number[][]): number[][] {
  const count = axes.reduce((product, { length }) => product * length, 1);
  if (count < 2 || count > MAX_SWEEP_STEPS)
    throw new InputError(
      `A sweep takes from 2 to ${MAX_SWEEP_STEPS} places, and this grid has ${count}.`,
      'grid',
    );
  return axes.reduce<number[][]>(
    (places, values) =>
      values.flatMap((value, i) => (i % 2 ? places.toReversed() : places).map((place) => [...place, value])),
    [[]],
  );
}

/** A place that gives no height has that of the rig file's photodiode, or else 0. */
export function positionOf([x, y, z]: number[], room?: RigRoom): Position {
  return [x, y, z ?? (room ? centreOf(room)[2] : 0)];
}

/** Why a place cannot be what its user meant, if so. It follows "The place". */
export function placeFault(position: Position, room: RigRoom): string | undefined {
  const [x, y, z] = position;
  const lowest = Math.min(...room.leds.map((led) => led[2]));
  if (movedTo(room, position).some((photodiode) => photodiode.position[2] >= lowest))
    return `at a height of ${z} m is not below the LEDs, at ${lowest} m`;
  const aside = Math.min(...room.leds.map((led) => Math.hypot(led[0] - x, led[1] - y)));
  if (aside > HORIZON * (lowest - Math.min(z, centreOf(room)[2])))
    return `at x = ${x} m, y = ${y} m is ${Number(aside.toPrecision(3))} m aside of the nearest LED, too far to see it`;
  return undefined;
}
