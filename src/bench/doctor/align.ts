import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../base/errors.js';
import { tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import type { Rig } from '../../rig/rig.js';
import { findCornerHz } from './coupling.js';
import { CLIPPED, isSeen, measureLevels } from './levels.js';
import { cellOf, probe } from './probe.js';

/** One look at the photodiode, in ADC counts. */
export interface Alignment {
  maxSample: number;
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

const LOOK_SECONDS = 0.2;

/** Reads every LED, or only one, at full drive about five times a second, for as long as it is asked. */
export async function* watchLevels(rig: Rig, only?: number, signal?: AbortSignal): AsyncGenerator<Alignment> {
  const { name, leds: count, maxCode, maxSample, realTime } = rig.info;
  if (only !== undefined && only > count)
    throw new InputError(`${name} has no LED ${only}. Choose from 1 to ${count}.`, 'led');
  const leds = only === undefined ? tabulate(count, (m) => m + 1) : [only];
  const plan = { leds, codes: [maxCode], seconds: LOOK_SECONDS, fewestRepeats: 1 };
  const random = new Random(1);
  const best = leds.map(() => -Infinity);
  let cornerHz: number | null | undefined;
  let inverted = false;
  for (;;) {
    const probed = await probe(rig, plan, random, signal);
    if (cornerHz === undefined) cornerHz = await findCornerHz(rig, plan, probed, signal);
    const levels = measureLevels(probed, { ...rig.info, cornerHz });
    // A lost frame may have taken all of an LED's slots with it.
    if (levels.cells.some(({ mean }) => Number.isNaN(mean))) continue;
    // While the LEDs are aimed away, the polarity is what it was.
    if (levels.cells.some(isSeen)) inverted = levels.inverted;
    yield {
      maxSample,
      dark: levels.dark,
      ...(inverted && { inverted }),
      ...(cornerHz && { highPassHz: cornerHz }),
      ...(probed.lateSlots !== 0 && { lateSlots: probed.lateSlots }),
      leds: leds.map((led, m) => {
        const { mean, clipped } = levels.cells[cellOf(plan, m, 0)];
        best[m] = Math.max(best[m], mean);
        // Behind AC coupling, darkness swings the other way, and may clip there.
        return {
          led,
          gain: mean,
          best: best[m],
          clipped: Math.max(clipped, cornerHz ? levels.floored : 0) > CLIPPED,
        };
      }),
    };
    if (!realTime) await sleep(1000 * LOOK_SECONDS, undefined, { signal });
  }
}
