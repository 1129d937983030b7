/** What a probe's samples hold besides the LEDs. Series are by slot, with NaN where one was lost. */
import { dot, mean, tabulate } from '../../../base/numbers.js';
import { addScaled } from '../../../dsp/moments.js';

export interface Tone {
  /** As the slots see it, so below half their rate. */
  hz: number;
  rms: number;
}

const SLOW_SECONDS = 0.02;
const FEWEST_SLOW_SLOTS = 32;
const SEARCH_SLOTS = 2048;
const MOST_TONES = 8;
// Noise puts 2/n of its power in the average bin, and hardly ever this many times that in any.
const TONE_OVER_NOISE = 20;

/** The mean of the slots around each: daylight, and whatever else is slow. */
export function slowPart(values: Float64Array, slotSeconds: number): Float64Array {
  const reach = Math.max(FEWEST_SLOW_SLOTS, Math.round(SLOW_SECONDS / slotSeconds));
  const [sums, counts] = [new Float64Array(values.length + 1), new Float64Array(values.length + 1)];
  values.forEach((value, i) => {
    sums[i + 1] = sums[i] + (value || 0);
    counts[i + 1] = counts[i] + Number(Number.isFinite(value));
  });
  return values.map((_, i) => {
    const [from, to] = [Math.max(0, i - reach), Math.min(values.length, i + reach + 1)];
    return (sums[to] - sums[from]) / (counts[to] - counts[from]);
  });
}

/** The power at a frequency in cycles a slot, by Goertzel's recurrence. */
function powerAt(values: Float64Array, cycles: number): number {
  const factor = 2 * Math.cos(2 * Math.PI * cycles);
  let [last, earlier] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    const next = values[i] + factor * last - earlier;
    earlier = last;
    last = next;
  }
  return last * last + earlier * earlier - factor * last * earlier;
}

function strongest(values: Float64Array, from: number, to: number, steps: number): number {
  const cycles = tabulate(steps + 1, (k) => from + ((to - from) * k) / steps);
  const powers = cycles.map((one) => powerAt(values, one));
  return cycles[powers.indexOf(Math.max(...powers))];
}

/** Finds the steady tones, strongest first, and takes them out of the values. */
export function removeTones(values: Float64Array, times: Float64Array, slotSeconds: number): Tone[] {
  const slots = [...values.keys()].filter((i) => Number.isFinite(values[i]));
  const left = Float64Array.from(slots, (i) => values[i]);
  // A rig pauses when a frame is lost, so a slot's place in time is not its index.
  const places = slots.map((i) => Math.round((times[i] - times[slots[0]]) / slotSeconds));
  const even = new Float64Array(Math.min(places[places.length - 1] + 1, 8 * values.length));
  const tones: Tone[] = [];
  while (tones.length < MOST_TONES) {
    for (const [n, place] of places.entries()) even[place] = left[n];
    const start = even.subarray(0, SEARCH_SLOTS);
    let cycles = strongest(start, 0, 0.5, start.length);
    for (let width = 1 / start.length; width > 0.02 / even.length; width /= 8)
      cycles = strongest(even, cycles - width, cycles + width, 32);
    const waves = [Math.cos, Math.sin].map((wave) =>
      Float64Array.from(places, (place) => wave(2 * Math.PI * cycles * place)),
    );
    const tone = new Float64Array(left.length);
    for (const wave of waves)
      addScaled(tone, wave, dot(wave, left) / Math.max(dot(wave, wave), left.length / 2));
    if (!(dot(tone, tone) > ((2 * TONE_OVER_NOISE) / left.length) * dot(left, left))) break;
    addScaled(left, tone, -1);
    tones.push({
      hz: Math.abs(cycles) / slotSeconds,
      rms: Math.sqrt(mean(tone.map((value) => value * value))),
    });
  }
  for (const [n, i] of slots.entries()) values[i] = left[n];
  return tones;
}
