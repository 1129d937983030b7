import { outcome } from '../../../base/generators.js';
import { clamp, tabulate } from '../../../base/numbers.js';
import type { Random } from '../../../base/random.js';
import type { Rig } from '../../../rig/rig.js';
import { lateness, type Misplaced } from '../../calibration/lateness.js';
import { playSweep } from '../../calibration/sweep.js';
import { columnOf, type Sweep, slotTimes } from '../../model/recording.js';

/** What one photodiode read, with each sample back beside the slot that it belongs to. */
export interface Probe extends Misplaced {
  sweep: Sweep;
  slotsLost: number;
}

export interface ProbePlan {
  /** The LEDs to light, from 1. */
  leds: number[];
  /** Ascending. Each LED is lit at each of these codes, and is dark as often as at one of them. */
  codes: number[];
  /** How long to take, unless that would repeat each code fewer times than `fewestRepeats`. */
  seconds: number;
  fewestRepeats: number;
}

const MOST_REPEATS = 400;

/**
 * A short calibration sweep, in shuffled order. That chops the light, so that its changes pass AC coupling, and lets
 * flicker and drift favour no LED. Gives what each photodiode saw.
 */
export async function probe(
  rig: Rig,
  plan: ProbePlan,
  random: Random,
  signal?: AbortSignal,
): Promise<Probe[]> {
  const { slotSeconds, photodiodes = 1 } = rig.info;
  const round = plan.leds.flatMap((led) => [
    { led: 0, code: 0 },
    ...plan.codes.map((code) => ({ led, code })),
  ]);
  const repeats = clamp(
    Math.floor(plan.seconds / slotSeconds / round.length),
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
  const sweep = await outcome(playSweep(rig, slots, signal));
  const slotsLost = slotTimes(sweep, slotSeconds, new Float64Array(order.length)).filter(Number.isNaN).length;
  return tabulate(photodiodes, (n) => ({
    slotsLost,
    ...lateness({ ...sweep, samples: columnOf(sweep.samples, n, photodiodes) }, rig.info),
  }));
}
