import { gaussianDensity, gaussianTail } from '../../base/special.js';

/** The readings that the ADC was seen to give. */
export interface Adc {
  /** Zero, or the higher reading at which the amplifier saturates. */
  min: number;
  /** Full scale, or the lower reading at which the amplifier saturates. */
  max: number;
  /** Counts between neighbouring readings. */
  step: number;
}

export function isClipped(sample: number, adc: Adc): boolean {
  return sample <= adc.min || sample >= adc.max;
}

/** The variance that rounding adds to a noisy sample (Sheppard's correction). */
export function roundingVariance(adc: Adc): number {
  return adc.step ** 2 / 12;
}

/** What a clipped sample would have read, as the mean and variance of a Gaussian's tail beyond the rail. */
export function unclip(
  sample: number,
  expected: number,
  sd: number,
  adc: Adc,
): { mean: number; variance: number } {
  const side = sample >= adc.max ? 1 : -1;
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
