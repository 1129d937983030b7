import { clamp } from '../../base/numbers.js';
import { gaussianDensity, gaussianTail } from '../../base/special.js';

/** One reading that stands for a range of inputs. All but `reading` is upright, and in counts of a perfect ADC. */
export interface WideCode {
  /** As the ADC gives it. */
  reading: number;
  code: number;
  start: number;
  width: number;
  /** How much too low it makes every reading above it. */
  shift: number;
}

/** The readings that the ADC was seen to give. */
export interface Adc {
  /** Zero, or the higher reading at which the amplifier saturates. */
  min: number;
  /** Full scale, or the lower reading at which the amplifier saturates. */
  max: number;
  /** Counts between neighbouring readings. */
  step: number;
  /** Ascending. */
  wideCodes?: WideCode[];
}

export function isClipped(sample: number, adc: Adc): boolean {
  return sample <= adc.min || sample >= adc.max;
}

/** Whether a reading says only that the input was within some range of more than a step. */
export function isCensored(reading: number, adc: Adc): boolean {
  return isClipped(reading, adc) || adc.wideCodes?.some(({ code }) => code === reading) === true;
}

/** The middle of the inputs that give an upright reading. */
export function analogueOf(reading: number, { wideCodes }: Adc): number {
  let value = reading;
  for (let k = 0; wideCodes && k < wideCodes.length; k++) {
    const { code, start, width, shift } = wideCodes[k];
    if (reading === code) return start + width / 2;
    if (reading > code) value += shift;
  }
  return value;
}

/** The upright reading that an input gives. */
export function readingOf(input: number, { min, max, step, wideCodes }: Adc): number {
  let value = input;
  for (let k = 0; wideCodes && k < wideCodes.length; k++) {
    const { code, start, width, shift } = wideCodes[k];
    if (input >= start + width) value -= shift;
    else if (input >= start) return code;
  }
  const least = Math.max(0, min);
  return clamp(least + step * Math.round((value - least) / step), least, Math.min(0xffff, max));
}

/** The variance that rounding adds to a noisy sample (Sheppard's correction). */
export function roundingVariance(adc: Adc): number {
  return adc.step ** 2 / 12;
}

/** The input behind a censored reading, as the mean and variance of a Gaussian that is truncated to its range. */
export function unclip(
  reading: number,
  expected: number,
  sd: number,
  adc: Adc,
): { mean: number; variance: number } {
  const sample = analogueOf(reading, adc);
  const wide = adc.wideCodes?.find(({ code }) => code === reading);
  if (wide) {
    const side = expected > sample ? -1 : 1;
    const [near, far] = [-0.5, 0.5].map((half) => (side * (sample - expected) + half * wide.width) / sd);
    const mass = gaussianTail(near) - gaussianTail(far);
    if (near > 6) return { mean: sample, variance: 0 };
    const move = (gaussianDensity(near) - gaussianDensity(far)) / mass;
    const spread = 1 + (near * gaussianDensity(near) - far * gaussianDensity(far)) / mass - move * move;
    return { mean: expected + side * sd * move, variance: sd * sd * spread };
  }
  const side = reading >= adc.max ? 1 : -1;
  const z = (side * (sample - expected) - adc.step / 2) / sd;
  if (z > 6) return { mean: sample, variance: 0 };
  const mills = gaussianDensity(z) / gaussianTail(z);
  return { mean: expected + side * sd * mills, variance: sd * sd * (1 + z * mills - mills * mills) };
}

function greatestCommonDivisor(a: number, b: number): number {
  return b === 0 ? a : greatestCommonDivisor(b, a % b);
}

// Fewer distinct readings than this could share a divisor, or pile up, by chance.
const ENOUGH_READINGS = 12;
// The share of all samples that strays may give any one reading, and all readings together.
const STRAY_SHARE = 1e-4;
const MOST_STRAYS = 0.01;

/** How often a slot reads at least so much otherwise than it did the last time that it was played. */
function restlessness(samples: Uint16Array, cells: Int32Array, by: number): number {
  const last: number[] = [];
  let changes = 0;
  for (let i = 0; i < samples.length; i++) {
    if (Math.abs(samples[i] - (last[cells[i]] ?? samples[i])) >= by) changes++;
    last[cells[i]] = samples[i];
  }
  return changes / samples.length;
}

/** Finds the ADC's step and its ends from a sweep. Samples of one cell are of the same LED at the same drive. */
export function inspectAdc(samples: Uint16Array, cells: Int32Array, maxSample: number): Adc {
  const counts = new Uint32Array(maxSample + 1);
  for (const sample of samples) counts[sample]++;
  const seen = [...counts.keys()].filter((reading) => counts[reading] > 0);
  if (seen.length < ENOUGH_READINGS) return { min: 0, max: maxSample, step: 1 };
  // Stray readings may land anywhere, but seldom in the same place.
  const common = seen.filter((reading) => counts[reading] > Math.max(2, STRAY_SHARE * samples.length));
  const inner = (common.length < ENOUGH_READINGS ? seen : common).slice(1, -1);
  const step = inner.reduce((divisor, reading) => greatestCommonDivisor(reading - inner[0], divisor), 0);

  // Noise thins out towards the last reading, unless something stops it there.
  const piled = (reading: number, inwards: number): boolean =>
    counts[reading] > 10 + 2 * counts[reading + inwards];
  const smooth = restlessness(samples, cells, 2 * step) > 0.2;
  /** The first pile from one end, with nothing but strays beyond it. */
  const rail = (readings: number[], inwards: number): number | undefined => {
    let beyond = 0;
    for (const reading of smooth ? readings : []) {
      if (piled(reading, inwards) && !(counts[reading - inwards] > 2)) return reading;
      beyond += counts[reading];
      if (beyond > MOST_STRAYS * samples.length) break;
    }
    return undefined;
  };
  const top = seen[seen.length - 1];
  const stopped = top > maxSample - step || (restlessness(samples, cells, 1) > 0.2 && piled(top, -step));
  return {
    min: rail(seen, step) ?? 0,
    max: rail(seen.toReversed(), -step) ?? (stopped ? top : maxSample),
    step,
  };
}
