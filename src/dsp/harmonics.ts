import { sum } from '../base/numbers.js';

/** Samples at arbitrary times, in seconds. */
export interface Signal {
  times: Float64Array;
  values: Float64Array;
}

/** A periodic wave of zero mean. Entry k is the harmonic at k + 1 times its frequency. */
export interface Harmonics {
  cos: number[];
  sin: number[];
}

const TURN = 4096;
const COS = Float64Array.from({ length: TURN }, (_, i) => Math.cos((2 * Math.PI * i) / TURN));
const SIN = Float64Array.from({ length: TURN }, (_, i) => Math.sin((2 * Math.PI * i) / TURN));
const TABLE_STEPS = 512;

/** How many harmonics of the mains lie below half the slot rate, within reason. */
export function harmonicCount(slotSeconds: number, most: number): number {
  return Math.max(2, Math.min(most, Math.floor(0.5 / (61 * slotSeconds))));
}

/** The Fourier coefficients of a signal of zero mean, whose phase in cycles is `hz · time + phase`. */
export function analyse({ times, values }: Signal, hz: number, phase: number, count: number): Harmonics {
  const angles = new Int32Array(times.length);
  for (let i = 0; i < times.length; i++) {
    const cycles = hz * times[i] + phase;
    angles[i] = (cycles - Math.floor(cycles)) * TURN + 0.5;
  }
  const harmonics: Harmonics = { cos: [], sin: [] };
  for (let k = 1; k <= count; k++) {
    let cos = 0;
    let sin = 0;
    for (let i = 0; i < angles.length; i++) {
      const angle = (k * angles[i]) & (TURN - 1);
      cos += values[i] * COS[angle];
      sin += values[i] * SIN[angle];
    }
    harmonics.cos.push((2 * cos) / times.length);
    harmonics.sin.push((2 * sin) / times.length);
  }
  return harmonics;
}

/** One period of the wave, for `periodicAt`. */
export function synthesise(
  { cos, sin }: Harmonics,
  table: Float64Array = new Float64Array(TABLE_STEPS + 1),
): Float64Array {
  table.fill(0);
  for (let k = 0; k < cos.length; k++) {
    const a = cos[k];
    const b = sin[k];
    if (a === 0 && b === 0) continue;
    for (let i = 0; i <= TABLE_STEPS; i++) {
      const angle = ((k + 1) * i * (TURN / TABLE_STEPS)) & (TURN - 1);
      table[i] += a * COS[angle] + b * SIN[angle];
    }
  }
  return table;
}

/** The mean square of each harmonic. */
export function powers({ cos, sin }: Harmonics): number[] {
  return cos.map((a, k) => (a * a + sin[k] * sin[k]) / 2);
}

export function scaled({ cos, sin }: Harmonics, factor: (k: number) => number): Harmonics {
  return { cos: cos.map((a, k) => a * factor(k)), sin: sin.map((b, k) => b * factor(k)) };
}

/** Drops the harmonics that noise alone could have made, given the variance of the samples' mean. */
export function denoised(harmonics: Harmonics, meanVariance: number): Harmonics {
  const noise = 2 * meanVariance;
  const power = powers(harmonics);
  return scaled(harmonics, (k) => (power[k] > 5 * noise ? 1 - noise / power[k] : 0));
}

export function flickerRms(harmonics: Harmonics): number {
  return Math.sqrt(sum(powers(harmonics)));
}

export function middle({ times }: Signal): number {
  return (times[0] + times[times.length - 1]) / 2;
}
