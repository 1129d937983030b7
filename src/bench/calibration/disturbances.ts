/** What moves a sweep's samples besides the LED that is lit. Each fit returns its part of every sample, about zero. */
import { tabulate } from '../../base/numbers.js';
import { AmbientTracker, MOST_HARMONICS } from '../flaws/flicker/ambient-tracker.js';
import { type Flicker, findFlicker } from '../flaws/flicker/find-flicker.js';
import { frameSlots } from '../frame.js';
import { follows } from '../recording.js';
import { harmonicCount, middle, type Signal } from '../signal/harmonics.js';
import { addScaled, centre, groupMeans, regress } from '../signal/moments.js';

export const MOST_LEAK_SLOTS = 12;
const SEARCH_SECONDS = 0.5;
const CLEAR_ERRORS = 4.5;

/** Room light, followed through the sweep as the receiver will follow it through a run. */
export function fitAmbient(
  { times, values }: Signal,
  known: Flicker | null,
  variance: number,
  slotSeconds: number,
): { part: Float64Array; flicker: Flicker | null } {
  const block = (first: number, size: number): Signal => ({
    times: times.subarray(first, first + size),
    values: values.subarray(first, first + size),
  });
  const size = frameSlots(slotSeconds);
  const opening = block(0, Math.max(128, Math.min(4096, Math.round(SEARCH_SECONDS / slotSeconds))));
  const flicker = known ?? findFlicker(opening, harmonicCount(slotSeconds, MOST_HARMONICS));
  const tracker = new AmbientTracker({
    offset: 0,
    offsetVariance: variance / values.length,
    variance,
    flicker,
    slotSeconds,
    blockSeconds: size * slotSeconds,
  });
  const part = new Float64Array(values.length);
  for (let first = 0; first < values.length; first += size) {
    tracker.update(block(first, size));
    for (let i = first; i < Math.min(first + size, values.length); i++) part[i] = tracker.at(times[i]);
  }
  centre(part);
  return { part, flicker: tracker.lamps?.flicker ?? null };
}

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

/** A steady relative change in each LED's light, about the middle of the sweep. `lit` numbers LEDs from 1. */
export function fitDrift(
  { times, values: left }: Signal,
  light: Float64Array,
  lit: Int32Array,
  leds: number,
): { part: Float64Array; perSecond: number[] } {
  const halfway = middle({ times, values: left });
  const ramp = light.map((level, i) => level * (times[i] - halfway));
  const meanProduct = (a: Float64Array, b: Float64Array): ReturnType<typeof groupMeans> =>
    groupMeans(
      a.map((value, i) => value * b[i]),
      lit,
      leds + 1,
    );
  const { counts, means: cross } = meanProduct(ramp, left);
  const spread = meanProduct(ramp, ramp).means;
  const noise = meanProduct(left, left).means;
  const perSecond = tabulate(leds, (m) => {
    const chiSquare = (counts[m + 1] * cross[m + 1] ** 2) / (spread[m + 1] * noise[m + 1]);
    return chiSquare > CLEAR_ERRORS ** 2 ? cross[m + 1] / spread[m + 1] : 0;
  });
  return { part: ramp.map((value, i) => (lit[i] ? value * perSecond[lit[i] - 1] : 0)), perSecond };
}
