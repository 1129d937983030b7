import { interpolate, tabulate } from '../../base/numbers.js';
import type { CurveConfig, Pairs } from './schema.js';

/** The finest drive that the model resolves: a 12-bit DAC. */
export const FULL_DRIVE = 4095;

/** Scales a measured table to run from (0, 0) to (1, 1). Light at no drive is the meter's dark reading. */
function normalised(table: Pairs): Pairs {
  const points: Pairs = table[0][0] > 0 ? [[0, 0], ...table] : table;
  const dark = interpolate(points, 0);
  const [fullDrive, fullLight] = points[points.length - 1];
  return points.map(([drive, light]) => [
    drive / fullDrive,
    Math.max(0, (light - dark) / (fullLight - dark)),
  ]);
}

function shapeOf({ bend = 0, gamma, table }: CurveConfig): (drive: number) => number {
  if (gamma !== undefined) return (drive) => drive ** gamma;
  if (table === undefined) return (drive) => drive + 4 * bend * drive * (1 - drive);
  const points = normalised(table);
  return (drive) => interpolate(points, drive);
}

/** The fraction of full light at each drive code, through a DAC of so many effective bits. */
export function lightByCode(curve: CurveConfig, dacBits: number): Float64Array {
  const shape = shapeOf(curve);
  const steps = 2 ** dacBits - 1;
  return new Float64Array(
    tabulate(FULL_DRIVE + 1, (code) => shape(Math.round((code / FULL_DRIVE) * steps) / steps)),
  );
}
