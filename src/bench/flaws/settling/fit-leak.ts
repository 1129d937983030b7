import { follows } from '../../recording.js';
import type { Signal } from '../../signal/harmonics.js';
import { addScaled, CLEAR_ERRORS, centre, regress } from '../../signal/moments.js';

export const MOST_LEAK_SLOTS = 12;

/** The light so many slots earlier; darkness where the board had been idle. */
export function earlier({ times, values }: Signal, slots: number, slotSeconds: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = slots; i < values.length; i++) {
    if (follows(times[i] - (slots - 1) * slotSeconds, times[i - slots], slotSeconds))
      result[i] = values[i - slots];
  }
  return result;
}

/** The share of each earlier slot's light that is still in a sample, as far back as one shows. `lag(0)` is the slot before. */
export function fitLeak(
  left: Float64Array,
  lag: (k: number) => Float64Array,
  most: number,
): { part: Float64Array; slopes: number[]; error: number } {
  const fit = { part: new Float64Array(left.length), slopes: [] as number[], error: 0 };
  const rest = left.slice();
  while (fit.slopes.length < most) {
    const light = lag(fit.slopes.length);
    centre(light);
    const { slope, error } = regress(rest, light);
    fit.error = error;
    if (!(Math.abs(slope) > CLEAR_ERRORS * error)) break;
    addScaled(rest, light, -slope);
    addScaled(fit.part, light, slope);
    fit.slopes.push(slope);
  }
  return fit;
}
