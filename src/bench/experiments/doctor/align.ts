import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../../base/errors.js';
import { outcome } from '../../../base/generators.js';
import { tabulate } from '../../../base/numbers.js';
import { Random } from '../../../base/random.js';
import { type PhotodiodeId, photodiodeIds, type Rig } from '../../../rig/rig.js';
import { playSweep } from '../../calibration/sweep.js';
import { CLIPPED, type Levels, measureLevels, seesAny } from './levels.js';
import { type Probe, type ProbePlan, probe } from './probe.js';

/** What one photodiode reads, in ADC counts. */
export interface Meter {
  dark: number;
  /** Present once seen: that light lowers the reading, the corner of AC coupling, and samples that are out of place. */
  inverted?: true;
  highPassHz?: number;
  lateSlots?: number;
  leds: {
    led: number;
    /** How far full drive takes the reading from darkness now, and the most so far. */
    gain: number;
    best: number;
    clipped: boolean;
  }[];
}

/**
 * One look at the rig. With several photodiodes, an LED's `gain` is the norm of theirs, it is `clipped` if any of
 * them is, and the rest is the first one's.
 */
export interface Alignment extends Meter {
  maxSample: number;
  /** Present with several. One that is `blind` sees none of the LEDs that are being lit. */
  photodiodes?: (PhotodiodeId & Meter & { blind: boolean })[];
}

/** What is remembered of one photodiode from look to look. */
interface Watch {
  best: number[];
  /** Null once a longer look has shown none. */
  cornerHz?: number | null;
  inverted: boolean;
}

const LOOK_SECONDS = 0.2;
// One look is too short to tell AC coupling from daylight.
const COUPLING_SECONDS = 1;
// That longer look begins after darkness, in which the last one's light fades from the coupling.
const REST = { seconds: 0.25, slots: 4096 };

function meterOf(watch: Watch, levels: Levels, { lateSlots }: Probe, plan: ProbePlan): Meter {
  // While the LEDs are aimed away, the polarity is what it was.
  if (seesAny(levels)) watch.inverted = levels.inverted;

  const { best, cornerHz, inverted } = watch;
  return {
    dark: levels.dark,
    ...(inverted && { inverted }),
    ...(cornerHz && { highPassHz: cornerHz }),
    ...(lateSlots && { lateSlots }),
    leds: plan.leds.map((led, m) => {
      const [{ mean, clipped }] = levels.lit[m];
      best[m] = Math.max(best[m] ?? mean, mean);
      // Behind AC coupling, darkness swings the other way, and may clip there.
      return {
        led,
        gain: mean,
        best: best[m],
        clipped: Math.max(clipped, cornerHz ? levels.floored : 0) > CLIPPED,
      };
    }),
  };
}

/** Each LED as the photodiodes see it together. */
function strengthsOf(meters: Meter[], best: number[]): Meter['leds'] {
  return meters[0].leds.map(({ led }, m) => {
    const column = meters.map(({ leds }) => leds[m]);
    const gain = Math.hypot(...column.map((one) => one.gain));
    best[m] = Math.max(best[m] ?? gain, gain);
    return { led, gain, best: best[m], clipped: column.some(({ clipped }) => clipped) };
  });
}

/** Reads every LED, or only one, at full drive about five times a second, for as long as it is asked. */
export async function* watchLevels(rig: Rig, only?: number, signal?: AbortSignal): AsyncGenerator<Alignment> {
  const { name, leds: count, maxCode, maxSample, realTime, slotSeconds, blockSlots } = rig.info;
  if (only !== undefined && only > count)
    throw new InputError(`${name} has no LED ${only}. Choose from 1 to ${count}.`, 'led');
  const leds = only === undefined ? tabulate(count, (m) => m + 1) : [only];
  const plan = { leds, codes: [maxCode], seconds: LOOK_SECONDS, fewestRepeats: 1 };
  const random = new Random(1);
  const ids = photodiodeIds(rig.info);
  const watches = ids.map((): Watch => ({ best: [], inverted: false }));
  const best: number[] = [];
  for (;;) {
    const probes = await probe(rig, plan, random, signal);
    const levels = probes.flatMap((probed) => measureLevels(probed, plan, rig.info) ?? []);
    if (levels.length < probes.length) continue;
    if (levels.some((one, n) => seesAny(one) && watches[n].cornerHz === undefined)) {
      const longer = {
        ...plan,
        seconds: COUPLING_SECONDS,
        codes: [...new Set([Math.ceil(maxCode / 2), maxCode])],
      };
      const rest = blockSlots ? 0 : Math.min(REST.slots, Math.ceil(REST.seconds / slotSeconds));
      await outcome(playSweep(rig, { leds: new Uint8Array(rest), codes: new Uint16Array(rest) }, signal));
      for (const [n, probed] of (await probe(rig, longer, random, signal)).entries()) {
        const found = measureLevels(probed, longer, rig.info);
        if (found && seesAny(found)) watches[n].cornerHz = found.cornerHz ?? null;
      }
    }
    const meters = watches.map((watch, n) => meterOf(watch, levels[n], probes[n], plan));
    yield {
      maxSample,
      ...meters[0],
      ...(ids.length > 1 && {
        leds: strengthsOf(meters, best),
        photodiodes: ids.map((id, n) => ({ ...id, ...meters[n], blind: !seesAny(levels[n]) })),
      }),
    };
    if (!realTime) await sleep(1000 * LOOK_SECONDS, undefined, { signal });
  }
}
