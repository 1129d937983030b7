import { frameSlots } from '../../frame.js';
import { harmonicCount, type Signal } from '../../signal/harmonics.js';
import { centre } from '../../signal/moments.js';
import { AmbientTracker, MOST_HARMONICS } from './ambient-tracker.js';
import { type Flicker, findFlicker } from './find-flicker.js';

const SEARCH_SECONDS = 0.5;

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
