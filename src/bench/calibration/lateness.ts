/** A rig that returns samples with the wrong slots. That is a fault of its code, so it is named and not treated. */

import { tabulate } from '../../base/numbers.js';
import { CERTAIN_SIGMAS } from '../../dsp/significance.js';
import { mixed } from '../../dsp/vectors.js';
import type { RigInfo } from '../../rig/rig.js';
import { type Driven, following } from '../fit/following.js';
import { general } from '../flaws/finding.js';
import type { Calibration, Finding } from '../model/calibration.js';
import { lateText } from '../model/late-text.js';
import { type Sweep, slotTimes } from '../model/recording.js';

const LAGS = [1, 2, 3, -1, -2, 4];
// Buffers that reorder samples do so within words or blocks of up to this many.
const LONGEST_PATTERN = 8;
// Even a slow amplifier shows this much of a slot's light in its own sample, beside what it shows in the next.
const OWN_SHARE = 0.1;

export type Misplaced = Pick<Calibration, 'lateSlots' | 'reordered'>;

/** How many slots late one sample in every `period` is, from the one numbered `phase`, by cross-correlation. */
function lagOf(slots: Driven, lags: number[], phase: number, period: number): number {
  const own = following(slots, 0, phase, period);
  // Light that is clearly there needs no search, unless most of it is elsewhere.
  if (own.correlation ** 2 > OWN_SHARE) return 0;
  const found = lags.map((lag) => ({ lag, ...following(slots, lag, phase, period) }));
  const [best] = found.sort((a, b) => Math.abs(b.slope) - Math.abs(a.slope));
  return Math.abs(best.clearness) > CERTAIN_SIGMAS &&
    Math.abs(own.slope) < OWN_SHARE * Math.abs(best.slope) + own.error * (period > 1 ? 3 : 0)
    ? best.lag
    : 0;
}

/** How the samples are misplaced, and the sweep with each put beside the slot that it belongs to. */
export function lateness(
  sweep: Sweep,
  { slotSeconds }: Pick<RigInfo, 'slotSeconds'>,
): Misplaced & { sweep: Sweep } {
  const times = slotTimes(sweep, slotSeconds);
  const slots = {
    values: mixed(0, times, 1, new Float64Array(sweep.samples)),
    drives: new Float64Array(sweep.codes),
  };
  const near = tabulate(2 * LONGEST_PATTERN - 1, (k) => k + 1 - LONGEST_PATTERN).filter(Boolean);
  let pattern = tabulate(LONGEST_PATTERN, (phase) => lagOf(slots, near, phase, LONGEST_PATTERN));
  // In a reordering, every slot's sample turns up somewhere.
  const sources = new Set(pattern.map((lag, phase) => (phase - lag + LONGEST_PATTERN) % LONGEST_PATTERN));
  const reordered = new Set(pattern).size > 1 && sources.size === LONGEST_PATTERN;
  if (!reordered) pattern = [lagOf(slots, LAGS, 0, 1)];
  if (!pattern.some(Boolean)) return { sweep };
  while (pattern.length > 1 && pattern.every((lag, k) => lag === pattern[k % (pattern.length / 2)]))
    pattern = pattern.slice(pattern.length / 2);
  const source = (i: number): number => i - pattern[i % pattern.length];
  const [leds, codes] = [
    sweep.leds.map((_, i) => sweep.leds[source(i)] ?? 0),
    sweep.codes.map((_, i) => sweep.codes[source(i)] ?? 0),
  ];
  return {
    ...(reordered ? { reordered: pattern } : { lateSlots: pattern[0] }),
    sweep: { ...sweep, leds, codes },
  };
}

export function latenessFinding({ lateSlots, reordered }: Misplaced): Finding | false {
  if (reordered)
    return general(
      'order',
      `Samples arrive out of order, ${reordered.length === 2 ? 'swapped in pairs' : `shuffled within each ${reordered.length}`}: each shows another slot's light.`,
      "Put them back in order in your firmware or Rig. A driver that packs several samples into one word, as the ESP32's I2S does, may reverse them.",
    );
  return (
    lateSlots !== undefined &&
    general(
      'late',
      `${lateText(lateSlots)}: each shows another slot's light, and none of its own.`,
      'Light the LED, wait for it to settle, and only then start the conversion. In your own firmware or Rig, return each reading with the slot that it was started in.',
    )
  );
}
