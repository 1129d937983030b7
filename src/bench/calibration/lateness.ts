/** A rig that returns each sample with the wrong slot. That is a fault of its code, so it is named and not treated. */
import type { RigInfo } from '../../rig/rig.js';
import { observe } from '../fit/observations.js';
import { general } from '../flaws/finding.js';
import type { Finding, Measured } from '../model/calibration.js';
import { lateText } from '../model/late-text.js';
import type { Sweep } from '../model/recording.js';
import { following } from './polarity.js';

const LAGS = [1, 2, 3, -1];
const CLEAR_ERRORS = 8;
// Even a slow amplifier shows this much of a slot's light in its own sample, beside what it shows in the next.
const OWN_SHARE = 0.1;

/** How late the samples are, and the sweep with each put beside the slot that it belongs to. */
export function lateness(
  sweep: Sweep,
  { slotSeconds, maxCode }: RigInfo,
): { lateSlots: number; sweep: Sweep } {
  const slots = observe(sweep, slotSeconds, maxCode, []);
  const own = Math.abs(following(slots, 0).slope);
  const lateSlots = LAGS.find((lag) => {
    const { slope, clearness } = following(slots, lag);
    return Math.abs(clearness) > CLEAR_ERRORS && own < OWN_SHARE * Math.abs(slope);
  });
  if (!lateSlots) return { lateSlots: 0, sweep };
  const leds = sweep.leds.map((_, i) => sweep.leds[i - lateSlots] ?? 0);
  return {
    lateSlots,
    sweep: { ...sweep, leds, codes: sweep.codes.map((_, i) => sweep.codes[i - lateSlots] ?? 0) },
  };
}

export function latenessFinding({ lateSlots = 0 }: Measured): Finding | false {
  return (
    lateSlots !== 0 &&
    general(
      'late',
      `${lateText(lateSlots)}: each shows another slot's light, and none of its own.`,
      'Light the LED, wait for it to settle, and only then start the conversion. In your own firmware or Rig, return each reading with the slot that it was started in.',
    )
  );
}
