import { median, sum } from '../../base/numbers.js';
import { frameSlots } from '../model/frame.js';
import { type Conditioning, conditioned } from '../model/front-end.js';
import { type Sweep, slotTimes, unseenSlots } from '../model/recording.js';

/** Why slots are missing before one that counts. */
export const GAP = { none: 0, idle: 1, lost: 2, upset: 3 };

/** The slots of a sweep that count, each with its LED (from 1) and its cell: 0 for darkness, then by LED and by code. */
export interface Observations {
  /** The drive codes swept, ascending, without 0. */
  codes: number[];
  /** As the ADC gave them, and through the front end. */
  samples: Uint16Array;
  values: Float64Array;
  times: Float64Array;
  leds: Int32Array;
  drives: Float64Array;
  cells: Int32Array;
  /** How many slots' time went by unseen before each, and why. */
  skipped: Float64Array;
  gaps: Uint8Array;
}

/** From one moment to another, in seconds. */
export type Stretch = [from: number, to: number];

// Changes that keep coming are a trait of the bench, and not to be left out.
const MOST_UPSETS = 3;

/** Leaves out the slots that were lost, and those within the stretches given. */
export function observe(
  sweep: Sweep,
  slotSeconds: number,
  maxCode: number,
  without: Stretch[],
  front?: Conditioning,
): Observations {
  const swept = new Uint8Array(maxCode + 1);
  for (let i = 0; i < sweep.codes.length; i++) swept[sweep.codes[i]] = 1;
  const codes = [...swept.keys()].filter((code) => code > 0 && swept[code]);
  const times = slotTimes(sweep, slotSeconds);
  const values = front
    ? conditioned(sweep.samples, times, { ...front, slotSeconds })
    : new Float64Array(sweep.samples);
  const steps = new Uint8Array(codes[codes.length - 1] + 1);
  for (const [step, code] of codes.entries()) steps[code] = step;
  const slots = new Int32Array(times.length);
  let length = 0;
  for (let i = 0; i < times.length; i++) {
    let counts = !Number.isNaN(times[i] + values[i]);
    for (let k = 0; k < without.length; k++) counts &&= times[i] < without[k][0] || times[i] > without[k][1];
    if (counts) slots[length++] = i;
  }
  const kept = {
    codes,
    samples: new Uint16Array(length),
    values: new Float64Array(length),
    times: new Float64Array(length),
    leds: new Int32Array(length),
    drives: new Float64Array(length),
    cells: new Int32Array(length),
    skipped: new Float64Array(length),
    gaps: new Uint8Array(length),
  };
  for (let n = 0, before = -1; n < length; before = slots[n++]) {
    const i = slots[n];
    kept.samples[n] = sweep.samples[i];
    kept.values[n] = values[i];
    kept.times[n] = times[i];
    kept.leds[n] = sweep.leds[i];
    kept.drives[n] = sweep.codes[i] / maxCode;
    kept.cells[n] = sweep.leds[i] && 1 + (sweep.leds[i] - 1) * codes.length + steps[sweep.codes[i]];
    kept.skipped[n] = Math.max(
      i - before - 1,
      unseenSlots(times[i], n > 0 ? times[before] : Number.NaN, slotSeconds),
    );
    if (kept.skipped[n] === 0) continue;
    if (n > 0 && i === before + 1) kept.gaps[n] = GAP.idle;
    else kept.gaps[n] = times.subarray(before + 1, i).some(Number.isFinite) ? GAP.upset : GAP.lost;
  }
  return kept;
}

/** The frames whose noise is far above the rest, as when a door opened or a hand passed. */
export function upsetStretches(
  times: Float64Array,
  noise: Float64Array,
  slotSeconds: number,
  leastVariance: number,
): Stretch[] {
  const size = frameSlots(slotSeconds);
  const frames = Array.from({ length: Math.ceil(times.length / size) }, (_, k) => {
    const values = noise.subarray(k * size, (k + 1) * size);
    const stretch: Stretch = [times[k * size], times[k * size + values.length - 1]];
    let energy = 0;
    for (let i = 0; i < values.length; i++) energy += values[i] * values[i];
    return { stretch, variance: energy / values.length, chance: Math.sqrt(2 / values.length) };
  });
  const usual = Math.max(leastVariance, median(frames.map(({ variance }) => variance)));
  const upset = frames.map(({ variance, chance }) => variance > usual * (1.5 + 10 * chance));
  const events = sum(upset.map((one, k) => Number(one && !upset[k - 1])));
  return events > MOST_UPSETS ? [] : frames.filter((_, k) => upset[k]).map(({ stretch }) => stretch);
}
