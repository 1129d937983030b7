import { median, sum, tabulate } from '../../../base/numbers.js';
import type { Rig } from '../../../rig/rig.js';
import { isSeen, measureLevels } from './levels.js';
import { advanced, cellOf, type Probe, type ProbePlan, read } from './probe.js';

const HOLD_SECONDS = 0.1;
const FEWEST_HOLD_SLOTS = 8;
const HOLDS = 5;
const RISING_SLOTS = 4;
const LEAST_PEAK = 0.3;
const FINENESS = 1.05;
// A fainter LED than this, in standard deviations of darkness, cannot show whether it fades.
const CLEAR_DEVIATIONS = 2;

/**
 * Holds an LED on and off in turn, and gives the corner of the high-pass that its fading shows, if it fades.
 * The median of the holds is little moved by lost frames, tones or daylight.
 *
 * @param gain What the LED adds to a reading when chopped; negative on an inverted receiver.
 */
async function timeFading(
  rig: Rig,
  { index, lateSlots }: Probe,
  { led, gain }: { led: number; gain: number },
  signal?: AbortSignal,
): Promise<number | null | undefined> {
  const { slotSeconds, maxCode } = rig.info;
  const hold = Math.max(FEWEST_HOLD_SLOTS, Math.round(HOLD_SECONDS / slotSeconds));
  const leds = Uint8Array.from({ length: 2 * hold * HOLDS }, (_, i) => (Math.floor(i / hold) % 2) * led);
  const codes = Uint16Array.from(leds, (lit) => (lit ? maxCode : 0));
  const samples = advanced((await read(rig, { leds, codes }, signal))[index].samples, lateSlots);
  const between = (from: number, to: number): number =>
    median([...samples.subarray(from, to)].filter(Number.isFinite));
  const tail = Math.ceil(hold / 4);
  const starts = tabulate(HOLDS, (k) => (2 * k + 1) * hold);
  const rests = starts.map((start) => between(start - tail, start));
  const shares = tabulate(hold, (i) =>
    median(starts.map((start, k) => (samples[start + i] - rests[k]) / gain).filter(Number.isFinite)),
  );
  // The LED may have been turned since its gain was measured, so the holds are judged by their own start.
  const peak = Math.max(...shares.slice(0, RISING_SLOTS).filter(Number.isFinite));
  if (!(peak > LEAST_PEAK)) return undefined;
  const response = shares.map((share) => share / peak);
  const left = median(response.slice(-tail).filter(Number.isFinite));
  if (!(left < 0.5)) return null;
  // The time constant of the decay that fits best, to a twentieth.
  const misfit = (slots: number): number =>
    sum(response.map((share, i) => Math.abs(share - Math.exp(-i / slots)) || 0));
  const candidates = tabulate(
    Math.ceil(Math.log(10 * hold) / Math.log(FINENESS)),
    (k) => 0.2 * FINENESS ** k,
  );
  const misfits = candidates.map(misfit);
  return 1 / (2 * Math.PI * candidates[misfits.indexOf(Math.min(...misfits))] * slotSeconds);
}

/** The corner of one photodiode's AC coupling: null if it has none, and undefined if no LED is bright enough to tell. */
export async function findCornerHz(
  rig: Rig,
  plan: ProbePlan,
  probed: Probe,
  signal?: AbortSignal,
): Promise<number | null | undefined> {
  const { cells, inverted } = measureLevels(probed, rig.info);
  const full = plan.leds.map((led, m) => ({ led, ...cells[cellOf(plan, m, plan.codes.length - 1)] }));
  const clear = full.filter((level) => isSeen(level) && level.mean > CLEAR_DEVIATIONS * cells[0].sd);
  // A clipped LED would seem to fade more slowly than it does.
  const unclipped = clear.filter(({ clipped }) => clipped < 0.5);
  const [brightest] = (unclipped.length > 0 ? unclipped : clear).sort((a, b) => b.mean - a.mean);
  if (!brightest) return undefined;
  const gain = inverted ? -brightest.mean : brightest.mean;
  return timeFading(rig, probed, { led: brightest.led, gain }, signal);
}
