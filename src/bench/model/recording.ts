import type { Capture, Slots } from '../../rig/rig.js';

/** A capture as the logbook keeps it. Analysis reads only this form, so a replay sees what the run saw. */
export interface Recording {
  samples: Uint16Array;
  /** Pairs of a slot's index and its time in seconds. Slots follow evenly up to the next pair; NaN marks lost ones. */
  spans: Float64Array;
  framesLost: number;
}

/** The slots of a calibration and what they read. */
export interface Sweep extends Slots, Recording {}

const EVEN_SECONDS = 1e-6;

/** @param clockSeconds Added to the rig's clock, which starts again when a run is resumed. */
export function record(
  { samples, times, framesLost }: Capture,
  slotSeconds: number,
  clockSeconds = 0,
): Recording {
  const spans: number[] = [];
  const tolerance = Math.min(EVEN_SECONDS, slotSeconds / 10);
  for (let first = 0, end = 1; first < times.length; first = end++) {
    const start = times[first];
    spans.push(first, start + clockSeconds);
    if (Number.isNaN(start)) while (end < times.length && Number.isNaN(times[end])) end++;
    else
      while (end < times.length && Math.abs(times[end] - start - (end - first) * slotSeconds) < tolerance)
        end++;
  }
  // A copy, since a rig may use its buffer again while this waits to be logged.
  return { samples: samples.slice(), spans: Float64Array.from(spans), framesLost };
}

/** One photodiode's samples, from those of so many. Where they must be copied, they go into `spare` if it is given. */
export function columnOf(
  samples: Uint16Array,
  photodiode: number,
  photodiodes: number,
  spare?: Uint16Array,
): Uint16Array {
  if (photodiodes === 1) return samples;
  const column = spare ?? new Uint16Array(samples.length / photodiodes);
  for (let i = 0; i < column.length; i++) column[i] = samples[i * photodiodes + photodiode];
  return column;
}

/** The time of each slot in seconds; NaN where it was lost. With several photodiodes, give `times` to fill. */
export function slotTimes(
  { samples, spans }: Recording,
  slotSeconds: number,
  times: Float64Array = new Float64Array(samples.length),
): Float64Array {
  for (let span = 0; span < spans.length; span += 2) {
    const first = spans[span] | 0;
    const start = spans[span + 1];
    const end = span + 2 < spans.length ? spans[span + 2] | 0 : times.length;
    for (let i = first; i < end; i++) times[i] = start + (i - first) * slotSeconds;
  }
  return times;
}

/** How long a board is taken to have been away before its first slot. */
const EVER_SLOTS = 1e6;

/** How many slots' time went by between two samples, the first of which may be unknown. */
export function unseenSlots(seconds: number, previousSeconds: number, slotSeconds: number): number {
  const slots = Math.round((seconds - previousSeconds) / slotSeconds) - 1;
  return Number.isNaN(slots) ? EVER_SLOTS : Math.max(0, slots);
}

/** Whether a slot came straight after another, with no idle or lost slot between. */
export function follows(seconds: number, previousSeconds: number, slotSeconds: number): boolean {
  return seconds - previousSeconds < 1.5 * slotSeconds;
}

/** The middle of the slots that arrived. */
export const middleSeconds = (times: Float64Array): number =>
  ((times.find(Number.isFinite) ?? 0) + (times.findLast(Number.isFinite) ?? 0)) / 2;
