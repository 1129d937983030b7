/** Fits one periodic source to a sweep's residuals: its phase, which may wander, and its shape, which may be any. */
import { clamp, mean, periodicAt, rounded, tabulate } from '../../../base/numbers.js';
import { slopesOf } from '../../../dsp/periodic.js';
import { aliasOf } from '../../../dsp/spectrum.js';
import { OUTLIER_SIGMAS } from '../../fit/screen.js';
import type { Line } from '../../model/calibration.js';

export interface Samples {
  times: Float64Array;
  values: Float64Array;
  /** 1 where a sample may teach the shape. All of them show the phase, as they will in a run. */
  usable: Float64Array;
  variance: number;
  slotSeconds: number;
}

/** A source's phase in cycles is `hz · (time − start)`, plus straight lines through evenly spaced knots. */
export interface Source {
  hz: number;
  knots: Float64Array;
  knotSeconds: number;
  wave: Float64Array;
}

const KNOT = { seconds: 0.12, slots: 256, cycles: 2 };
const STEPS = { least: 16, most: 512, samples: 100 };
// Where the samples say little about a knot, it stays within about this many cycles of its neighbours.
const KNOT_SPREAD = 0.01;
const FREE_HARMONICS = 8;
const SLOW_CYCLES_PER_SLOT = 0.003;

/** Calls `visit` with each sample's phase, the knot before it, and how far it is on the way to the next. */
function eachPhase(
  { hz, knots, knotSeconds }: Source,
  times: Float64Array,
  visit: (i: number, cycles: number, knot: number, share: number) => void,
): void {
  for (let i = 0; i < times.length; i++) {
    const seconds = times[i] - times[0];
    const knot = clamp(Math.floor(seconds / knotSeconds), 0, knots.length - 2);
    const share = seconds / knotSeconds - knot;
    visit(i, hz * seconds + knots[knot] + share * (knots[knot + 1] - knots[knot]), knot, share);
  }
}

/** A source of no shape yet, whose phase is that of the tone near this frequency. */
export function startSource({ times, values, slotSeconds }: Samples, hz: number): Source {
  const span = times[times.length - 1] - times[0];
  const least = Math.max(KNOT.seconds, KNOT.slots * slotSeconds, KNOT.cycles / hz);
  const knots = new Float64Array(Math.max(1, Math.floor(span / least)) + 1);
  const steps = clamp(2 ** Math.floor(Math.log2(times.length / STEPS.samples)), STEPS.least, STEPS.most);
  const source = { hz, knots, knotSeconds: span / (knots.length - 1), wave: new Float64Array(steps + 1) };
  const turn = Float64Array.from({ length: 257 }, (_, k) => Math.cos((2 * Math.PI * k) / 256));
  const [cos, sin] = [knots.slice(), knots.slice()];
  eachPhase(source, times, (i, cycles, knot, share) => {
    const [along, across] = [
      values[i] * periodicAt(turn, cycles),
      values[i] * periodicAt(turn, cycles + 0.25),
    ];
    cos[knot] += (1 - share) * along;
    cos[knot + 1] += share * along;
    sin[knot] += (1 - share) * across;
    sin[knot + 1] += share * across;
  });
  for (let k = 0; k < knots.length; k++) {
    const before = knots[k - 1] ?? 0;
    const step = cos[k] === 0 ? 0 : Math.atan2(sin[k], cos[k]) / (2 * Math.PI) - before;
    knots[k] = before + step - Math.round(step);
  }
  return source;
}

/**
 * The most that a harmonic may be, given those below it. A real wave's harmonics fall off together. One that stands
 * alone, or that is aliased to where the baseline wanders, would be something else mistaken for it.
 */
function ceilingOf(amplitudes: Float64Array, k: number, slow: boolean): number {
  const below = (count: number): number => Math.max(...amplitudes.subarray(Math.max(1, k - count), k));
  if (slow && k > 1) return below(2);
  return k > FREE_HARMONICS ? 2 * below(FREE_HARMONICS) : Infinity;
}

/**
 * The smoothest wave that the sums by phase support. Harmonics are taken one at a time from the lowest, and only
 * beyond chance. So a source at a simple fraction of the slot rate, which visits few phases, is still drawn in between.
 */
function pursue(
  sums: Float64Array,
  counts: Float64Array,
  variance: number,
  isSlow: (k: number) => boolean,
): Float64Array {
  const steps = sums.length;
  const turn = Float64Array.from({ length: steps }, (_, j) => Math.cos((2 * Math.PI * j) / steps));
  const [wave, rest] = [new Float64Array(steps + 1), sums.slice()];
  const [amplitudes, parts] = [new Float64Array(steps / 2), new Float64Array(steps)];
  for (const threshold of [100, 9, 9]) {
    for (let k = 1; k < steps / 2; k++) {
      const ceiling = ceilingOf(amplitudes, k, isSlow(k));
      for (let part = 0; part < 2 && ceiling > 0; part++) {
        const shift = (part * steps) / 4;
        let [along, energy] = [0, 0];
        for (let j = 0; j < steps; j++) {
          const basis = turn[(k * j + shift) & (steps - 1)];
          along += basis * rest[j];
          energy += basis * basis * counts[j];
        }
        if (amplitudes[k] === 0 && along * along <= threshold * variance * energy) continue;
        const size =
          clamp(parts[2 * k + part] + along / (energy + 1), -ceiling, ceiling) - parts[2 * k + part];
        parts[2 * k + part] += size;
        amplitudes[k] = Math.hypot(parts[2 * k], parts[2 * k + 1]);
        for (let j = 0; j < steps; j++) {
          const change = size * turn[(k * j + shift) & (steps - 1)];
          wave[j] += change;
          rest[j] -= change * counts[j];
        }
      }
    }
  }
  wave[steps] = wave[0];
  return wave;
}

/** No residual counts for more than this: the wave's own height, as at an edge, or a clear outlier. */
function limitOf({ wave }: Source, variance: number): number {
  return Math.max(OUTLIER_SIGMAS * Math.sqrt(variance), Math.max(...wave) - Math.min(...wave));
}

/** Gives the variance that is left. */
function refitShape(
  source: Source,
  { times, values, usable, slotSeconds }: Samples,
  variance: number,
): number {
  const { wave } = source;
  const steps = wave.length - 1;
  const [sums, counts] = [new Float64Array(steps), new Float64Array(steps)];
  const limit = limitOf(source, variance);
  let [total, energy, count] = [0, 0, 0];
  eachPhase(source, times, (i, cycles) => {
    if (!usable[i]) return;
    const residual = clamp(values[i] - periodicAt(wave, cycles), -limit, limit);
    const step = Math.round((cycles - Math.floor(cycles)) * steps) & (steps - 1);
    sums[step] += residual;
    counts[step]++;
    total += residual;
    energy += residual * residual;
    count++;
  });
  let between = 0;
  for (let j = 0; j < steps; j++) {
    between += sums[j] ** 2 / (counts[j] || 1);
    sums[j] += counts[j] * (wave[j] - total / count);
  }
  const left = (energy - between) / Math.max(1, count - steps);
  source.wave = pursue(
    sums,
    counts,
    left,
    (k) => aliasOf(k * source.hz, slotSeconds) * slotSeconds < SLOW_CYCLES_PER_SLOT,
  );
  return left;
}

/** One Gauss-Newton step on every knot. */
function refitPhase(source: Source, { times, values }: Samples, variance: number): void {
  const { knots, wave } = source;
  const [slopes, limit] = [slopesOf(wave), limitOf(source, variance)];
  const [pulls, weights] = [new Float64Array(knots.length), new Float64Array(knots.length)];
  eachPhase(source, times, (i, cycles, knot, share) => {
    const slope = periodicAt(slopes, cycles);
    const pull = slope * clamp(values[i] - periodicAt(wave, cycles), -limit, limit);
    pulls[knot] += (1 - share) * pull;
    pulls[knot + 1] += share * pull;
    weights[knot] += (1 - share) * slope * slope;
    weights[knot + 1] += share * slope * slope;
  });
  const stiffness = knots.length > 2 ? variance / KNOT_SPREAD ** 2 : 0;
  const last = knots.length - 1;
  source.knots = knots.map((knot, k) => {
    const inwards = k === 0 ? 1 : -1;
    const between =
      k % last === 0
        ? 2 * knots[k + inwards] - (knots[k + 2 * inwards] ?? knot)
        : (knots[k - 1] + knots[k + 1]) / 2;
    return (
      knot + clamp((pulls[k] + (stiffness * (between - knot)) / 2) / (weights[k] + stiffness || 1), -0.1, 0.1)
    );
  });
}

export function refine(source: Source, samples: Samples, rounds: number): void {
  let { variance } = samples;
  for (let round = 0; round < rounds; round++) {
    if (round > 0 || source.wave.some(Boolean)) refitPhase(source, samples, variance);
    variance = Math.max(1e-6, refitShape(source, samples, variance));
  }
}

/** By sample: the source's wave, or some other table over its period. */
export function alongTime(
  source: Source,
  times: Float64Array,
  table: Float64Array = source.wave,
): Float64Array {
  const values = new Float64Array(times.length);
  eachPhase(source, times, (i, cycles) => {
    values[i] = periodicAt(table, cycles);
  });
  return values;
}

/** The source as a run will meet it, with its frequency at the sweep's end. */
export function lineOf({ hz, knots, knotSeconds, wave }: Source, jitter: number, startSeconds: number): Line {
  const last = knots.length - 1;
  const second = clamp(Math.round(1 / knotSeconds), 1, Math.max(1, last >> 1));
  const seconds = second * knotSeconds;
  const bends = tabulate(
    Math.max(0, last + 1 - 2 * second),
    (k) => (knots[k] - 2 * knots[k + second] + knots[k + 2 * second]) ** 2,
  );
  const latest = hz + (knots[last] - knots[last - second]) / seconds;
  const span = last * knotSeconds;
  return {
    hz: latest,
    cycles: (hz * span + knots[last] - latest * (startSeconds + span)) % 1,
    wave: Array.from(wave, rounded),
    jitter,
    swing: Math.sqrt(mean(bends) || 0) / seconds ** 2,
  };
}
