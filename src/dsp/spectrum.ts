import FFT from 'fft.js';
import { clamp, median, tabulate } from '../base/numbers.js';
import { chiSquareTail } from '../base/special.js';
import type { Signal } from './harmonics.js';
import { affine } from './vectors.js';

/** Power against frequency, from 0 to half the slot rate. White noise of variance v has the level v. */
export interface Spectrum {
  binHz: number;
  power: Float64Array;
  /** How many stretches of samples were averaged, and how many samples each held. */
  stretches: number;
  samples: number;
}

/** A line in a spectrum, and its mean square in the samples. */
export interface Peak {
  hz: number;
  power: number;
}

const FALSE_ALARM = 1e-9;
// A Hann window spreads a line over two bins each way, and the floor is read beyond them.
const LOBE_BINS = 3;
const FLOOR_BINS = 24;
const LOWEST_BIN = 4;
const CORRELATION_SIZE = 4096;

const transforms = new Map<number, FFT>();

export function transformOf(size: number): FFT {
  if (!transforms.has(size)) transforms.set(size, new FFT(size));
  return transforms.get(size) as FFT;
}

const windows = new Map<number, Float64Array>();

function hannWindow(size: number): Float64Array {
  if (!windows.has(size))
    windows.set(
      size,
      Float64Array.from({ length: size }, (_, i) => Math.sin((Math.PI * (i + 0.5)) / size) ** 2),
    );
  return windows.get(size) as Float64Array;
}

/** The longest stretch, up to 8,192 slots, of which so many slots hold several. */
export const stretchSlots = (slots: number): number => 2 ** clamp(Math.floor(Math.log2(slots / 4)), 4, 13);

/** Welch's method, on stretches of `size` slots, a power of two. Samples go to the nearest slot, and gaps hold 0. */
export function spectrumOf({ times, values }: Signal, slotSeconds: number, size: number): Spectrum {
  const fft = transformOf(size);
  const window = hannWindow(size);
  const [grid, bins] = [new Float64Array(size), new Float64Array(2 * size)];
  const power = new Float64Array(size / 2 + 1);
  const places = new Int32Array(times.length);
  let [energy, squaredEnergy] = [0, 0];
  for (let first = 0, end = 0; first < times.length; first = end) {
    let total = 0;
    for (; end < times.length; end++) {
      const place = Math.floor((times[end] - times[first]) / slotSeconds + 0.5);
      if (!(place >= 0 && place < size)) break;
      places[end] = place;
      total += values[end];
    }
    // A stretch that stops short has an edge, which would smear every line.
    if (places[end - 1] < 0.75 * size) continue;
    grid.fill(0);
    const level = total / (end - first);
    let own = 0;
    for (let i = first; i < end; i++) {
      const at = places[i];
      grid[at] += window[at] * (values[i] - level);
      own += window[at] * window[at];
    }
    fft.realTransform(bins, grid);
    for (let k = 0; k < power.length; k++) power[k] += bins[2 * k] ** 2 + bins[2 * k + 1] ** 2;
    energy += own;
    squaredEnergy += own * own;
  }
  const stretches = energy ** 2 / (squaredEnergy || 1);
  return {
    binHz: 1 / (size * slotSeconds),
    power: affine(power, 1 / (energy || 1)),
    stretches,
    samples: energy / (stretches || 1) / 0.375,
  };
}

/** The lines that stand clear of the spectrum on both sides of them, strongest first. A slope is no line. */
export function peaksOf({ binHz, power, stretches, samples }: Spectrum, leastPower: number): Peak[] {
  const last = power.length - 1;
  // The spectrum is its own mirror image about half the slot rate.
  const at = (k: number): number => power[k > last ? 2 * last - k : k];
  const floor = (from: number, to: number): number => median(tabulate(to - from + 1, (i) => at(from + i)));
  const height = (leastPower * samples) / 3;
  const peaks: Peak[] = [];
  for (let k = LOWEST_BIN; k <= last; k++) {
    if (!(power[k] > height && power[k] > at(k - 1) && power[k] >= at(k + 1))) continue;
    const below = floor(Math.max(1, k - FLOOR_BINS, k >> 1), Math.max(k - LOBE_BINS, k >> 1));
    const above = floor(k + LOBE_BINS, Math.min(k + FLOOR_BINS, 2 * last));
    // The floor is itself uncertain, and lies below its mean where few stretches were averaged.
    const ratio = power[k] / (Math.max(below, above) * (1.3 + 1 / stretches));
    const dof = (k === last ? 1 : 2) * stretches;
    if (!(power[k] - below > height && chiSquareTail(dof * ratio, dof) < FALSE_ALARM)) continue;
    const [left, middle, right] = [k - 1, k, k + 1].map((bin) => Math.log(at(bin) + 1e-12 * power[k]));
    const shift = (0.5 * (left - right)) / (left - 2 * middle + right);
    peaks.push({ hz: (k + shift) * binHz, power: (2 * (at(k - 1) + at(k) + at(k + 1))) / samples });
  }
  return peaks.sort((a, b) => b.power - a.power);
}

/** The frequency between 0 and half the slot rate at which a source appears. */
export function aliasOf(hz: number, slotSeconds: number): number {
  const cycles = hz * slotSeconds;
  return Math.abs(cycles - Math.round(cycles)) / slotSeconds;
}

/** Entry k is Σ a[i]·b[i − k], for k below `lags`, which is at most half of `CORRELATION_SIZE`. */
export function lagSums(a: Float64Array, b: Float64Array, lags: number): Float64Array {
  const size = CORRELATION_SIZE;
  const fft = transformOf(size);
  const grid = new Float64Array(size);
  const [ofA, ofB, product] = [0, 1, 2].map(() => new Float64Array(2 * size));
  for (let first = 0; first < a.length; first += size - lags) {
    const [from, end] = [Math.max(0, first - lags), first + size - lags];
    grid.fill(0).set(a.subarray(first, end), lags);
    fft.realTransform(ofA, grid);
    grid.fill(0).set(b.subarray(from, end), lags - (first - from));
    fft.realTransform(ofB, grid);
    for (let k = 0; k <= size; k += 2) {
      product[k] += ofA[k] * ofB[k] + ofA[k + 1] * ofB[k + 1];
      product[k + 1] += ofA[k + 1] * ofB[k] - ofA[k] * ofB[k + 1];
    }
  }
  fft.completeSpectrum(product);
  fft.inverseTransform(ofA, product);
  return Float64Array.from({ length: lags }, (_, k) => ofA[2 * k]);
}
