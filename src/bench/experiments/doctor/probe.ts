import { outcome } from '../../../base/generators.js';
import { clamp, mean, sum, tabulate } from '../../../base/numbers.js';
import type { Random } from '../../../base/random.js';
import { groupMeans } from '../../../dsp/moments.js';
import type { Rig, Slots } from '../../../rig/rig.js';
import { playSweep } from '../../calibration/sweep.js';
import { slotTimes } from '../../model/recording.js';

/** Slots that were played, and what one photodiode read in each. Both are NaN where it was lost. */
export interface Readings {
  samples: Float64Array;
  times: Float64Array;
}

export interface Probe extends Readings {
  /** The photodiode's place in a slot's samples, from 0. */
  index: number;
  /** What each slot lit: 0 for darkness, and otherwise `cellOf` its LED and code. */
  cells: Int32Array;
  cellCount: number;
  slotsLost: number;
  /** How many slots after its light each sample came. The samples here are back in their places. */
  lateSlots: number;
}

export interface ProbePlan {
  /** The LEDs to light, from 1. */
  leds: number[];
  /** Each LED is lit at each of these codes, and is dark as often as at one of them. */
  codes: number[];
  /** How long to take, unless that would repeat each code fewer times than `fewestRepeats`. */
  seconds: number;
  fewestRepeats: number;
}

/** How many standard errors make a difference real. */
export const SIGNIFICANT = 5;
const MOST_REPEATS = 400;
const DELAYS = [1, -1, 2, -2, 3, 4];
// Samples are out of place if another slot explains this many times more of them than their own.
// A slow amplifier spreads light over several slots, and leaves more than that in the first.
const MISPLACED_FACTOR = 25;

/** The cell of the plan's `led`th LED at its `code`th code, both from 0. */
export const cellOf = ({ codes }: ProbePlan, led: number, code: number): number =>
  1 + led * codes.length + code;

/** The readings of each photodiode. */
export async function read(rig: Rig, slots: Slots, signal?: AbortSignal): Promise<Readings[]> {
  const { slotSeconds, photodiodes = 1 } = rig.info;
  const sweep = await outcome(playSweep(rig, slots, signal));
  const times = slotTimes(sweep, slotSeconds, new Float64Array(slots.leds.length));
  return tabulate(photodiodes, (n) => ({
    times,
    samples: times.map((time, i) => (Number.isNaN(time) ? time : sweep.samples[i * photodiodes + n])),
  }));
}

export function advanced(values: Float64Array, slots: number): Float64Array {
  return values.map((_, i) => values[i + slots] ?? Number.NaN);
}

/** The share of the samples' variance that their cells explain, less what chance would, and its error by chance. */
function explained(samples: Float64Array, cells: Int32Array, size: number): { share: number; error: number } {
  const values = samples.filter(Number.isFinite);
  const groups = cells.filter((_, i) => Number.isFinite(samples[i]));
  const { counts, means } = groupMeans(values, groups, size);
  const centre = mean(values);
  const between = sum(means.map((level, cell) => counts[cell] * (level - centre) ** 2));
  const total = sum(values.map((value) => (value - centre) ** 2));
  return { share: between / total - size / values.length, error: Math.sqrt(2 * size) / values.length };
}

function findDelay(samples: Float64Array, cells: Int32Array, size: number): number {
  const own = explained(samples, cells, size);
  const least = MISPLACED_FACTOR * Math.max(own.share, 0) + SIGNIFICANT * 2 * own.error;
  const shares = DELAYS.map((delay) => explained(advanced(samples, delay), cells, size).share);
  const best = Math.max(...shares);
  return best > least ? DELAYS[shares.indexOf(best)] : 0;
}

/**
 * Plays the plan in shuffled order. That chops the light, so that its changes pass AC coupling, and lets flicker
 * and drift favour no LED. Gives what each photodiode saw.
 */
export async function probe(
  rig: Rig,
  plan: ProbePlan,
  random: Random,
  signal?: AbortSignal,
): Promise<Probe[]> {
  const round = plan.leds.flatMap((led, m) => [
    { led: 0, code: 0, cell: 0 },
    ...plan.codes.map((code, k) => ({ led, code, cell: cellOf(plan, m, k) })),
  ]);
  const repeats = clamp(
    Math.floor(plan.seconds / rig.info.slotSeconds / round.length),
    plan.fewestRepeats,
    MOST_REPEATS,
  );
  const order = tabulate(repeats * round.length, (i) => ({
    ...round[i % round.length],
    key: random.uniform(),
  }));
  order.sort((a, b) => a.key - b.key);
  const slots = {
    leds: Uint8Array.from(order, ({ led }) => led),
    codes: Uint16Array.from(order, ({ code }) => code),
  };
  const cells = Int32Array.from(order, ({ cell }) => cell);
  const cellCount = cellOf(plan, plan.leds.length, 0);
  return (await read(rig, slots, signal)).map(({ samples, times }, index) => {
    const lateSlots = findDelay(samples, cells, cellCount);
    return {
      samples: advanced(samples, lateSlots),
      times: advanced(times, lateSlots),
      index,
      cells,
      cellCount,
      slotsLost: times.filter(Number.isNaN).length,
      lateSlots,
    };
  });
}
