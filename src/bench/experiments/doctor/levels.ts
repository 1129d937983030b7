/** Splits a probe's samples into each cell's level, what earlier slots left, the room's light and noise. */
import { clamp, mean, median, tabulate } from '../../../base/numbers.js';
import { addScaled, centre, moments, regress } from '../../../dsp/moments.js';
import { type Probe, SIGNIFICANT } from './probe.js';
import { removeTones, slowPart, type Tone } from './room-light.js';

/** In ADC counts. */
export interface Level {
  /** How far light takes the reading from darkness, whichever way that is. */
  mean: number;
  error: number;
  /** The spread of its samples, without what is explained. */
  sd: number;
  /** The share of its samples at the end of the range that light drives them to. */
  clipped: number;
}

export interface Levels {
  /** Whether light lowers the reading. */
  inverted: boolean;
  /** By cell. */
  cells: Level[];
  /** The reading once the LEDs have long been dark. */
  dark: number;
  /** The share of dark samples at the other end of the range. */
  floored: number;
  /** The share of a slot's light that is still there in the next, where that is more than chance. */
  carryOver: number;
  tones: Tone[];
  slowRms: number;
}

export interface Bench {
  maxSample: number;
  slotSeconds: number;
  /** Of AC coupling, roughly. */
  cornerHz?: number | null;
}

/** With a greater share of its samples at the range's end, a level is clipped. Strays make less. */
export const CLIPPED = 0.02;
const ROUNDS = 3;
// The shares that low-passes take in each slot, to stand for a very slow amplifier.
const TAILS = [0.3, 0.1];
// With fewer samples than this for each cell, only the levels are fitted.
const FEWEST_PER_CELL = 12;
const STRAY_DEVIATIONS = 5;
// A rail-to-rail amplifier stops a few counts short of the ADC's full scale.
const CLIPPING_SHARE = 0.99;
// Without noise every standard error is zero, and this much is still only rounding.
const LEAST_GAIN_COUNTS = 1;

/** Whether a cell's light can be told from darkness. */
export const isSeen = ({ mean, error }: Level): boolean =>
  mean > Math.max(SIGNIFICANT * error, LEAST_GAIN_COUNTS);

const finite = (values: Float64Array): Float64Array => values.filter(Number.isFinite);

const deviationOf = (values: Float64Array): number =>
  Math.sqrt(moments(values).scatter / Math.max(1, values.length - 1));

/** The values with strays drawn in. The limit rests on the ninth decile, which two-valued readings do not fool. */
function tamed(values: Float64Array): Float64Array {
  const middle = median([...finite(values)]);
  const misses = finite(values)
    .map((value) => Math.abs(value - middle))
    .sort();
  const limit = Math.max(1, (STRAY_DEVIATIONS * misses[Math.floor(0.9 * misses.length)]) / 1.645);
  return values.map((value) => clamp(value, middle - limit, middle + limit));
}

function byCell(values: Float64Array, { cells, cellCount }: Probe): Float64Array[] {
  const groups = tabulate(cellCount, (): number[] => []);
  for (const [i, value] of values.entries()) if (Number.isFinite(value)) groups[cells[i]].push(value);
  return groups.map((group) => Float64Array.from(group));
}

/** What a first-order low-pass holds of the slots before each. */
function lowPassed(light: Float64Array, share: number): Float64Array {
  let held = 0;
  return light.map((level) => {
    const before = held;
    held += share * (level - held);
    return before;
  });
}

/**
 * Takes out of `left` all that the light of earlier slots explains, by Gram and Schmidt, and gives the share of
 * the slot before. Filtering twice gives the change of a coupling's response with its corner, which mends a rough one.
 */
function removeMemory(left: Float64Array, light: Float64Array, { slotSeconds, cornerHz }: Bench): number {
  const share = -Math.expm1(-2 * Math.PI * (cornerHz ?? 0) * slotSeconds);
  const held = lowPassed(light, share);
  const [last, ...earlier] = [1, 2, 3].map((lag) => light.map((_, i) => light[i - lag] ?? 0));
  const falls = light.map((level, i) => Math.max(0, Math.abs(last[i]) - Math.abs(level)));
  const arrived = (values: Float64Array): Float64Array => values.filter((_, i) => Number.isFinite(left[i]));
  const target = arrived(left);
  const basis: Float64Array[] = [];
  const remove = (series: Float64Array): { slope: number; error: number } => {
    const cause = arrived(series);
    centre(cause);
    for (const other of basis) addScaled(cause, other, -regress(cause, other).slope);
    basis.push(cause);
    const fit = regress(target, cause);
    addScaled(target, cause, -fit.slope);
    return fit;
  };
  for (const cause of [...(cornerHz ? [held, lowPassed(held, share)] : []), ...earlier]) remove(cause);
  const fit = remove(last);
  // What is left of these would pass for noise.
  for (const cause of [falls, ...TAILS.map((tail) => lowPassed(light, tail))]) remove(cause);
  for (let i = 0, n = 0; i < left.length; i++) if (Number.isFinite(left[i])) left[i] = target[n++];
  return fit.slope > SIGNIFICANT * fit.error ? fit.slope : 0;
}

/** Where the amplifier clips under light: near the range's end, or at an extreme that repeats although darkness is noisy. */
function findCeiling(cells: Float64Array[], maxSample: number): number {
  const tops = cells.map((samples) => median([...samples]) || 0);
  const top = Math.max(...tops);
  const stuck = mean(cells[tops.indexOf(top)].map((sample) => Number(sample === top)));
  const noisy = new Set(cells[0]).size >= 10;
  return Math.min(noisy && stuck > 0.5 ? top : maxSample, CLIPPING_SHARE * maxSample);
}

/** The cells' mean readings, and what is left of each sample. */
interface Fit extends Pick<Levels, 'carryOver' | 'tones' | 'slowRms'> {
  means: number[];
  left: Float64Array;
}

function fitMeans(probe: Probe): Fit {
  const means = byCell(probe.samples, probe).map((group) => mean(tamed(group)));
  const left = probe.samples.map((sample, i) => sample - means[probe.cells[i]]);
  return { means, left, carryOver: 0, tones: [], slowRms: 0 };
}

/** Fits memory, the room's light and the means in turn, each to what the others leave. */
function fitAll(plain: Fit, probe: Probe, bench: Bench, seeksTones: boolean): Fit {
  const { samples, times, cells } = probe;
  let fit = plain;
  // The room's light and stray samples, as the last round had them.
  let aside: Float64Array = new Float64Array(samples.length);
  for (let round = 0; round < ROUNDS; round++) {
    const { means } = fit;
    const light = Float64Array.from(cells, (cell) => means[cell] - means[0] || 0);
    const left = samples.map((sample, i) => sample - means[cells[i]] - aside[i]);
    const carryOver = removeMemory(left, light, bench);
    addScaled(left, aside, 1);
    const whole = tamed(left);
    const slow = slowPart(whole, bench.slotSeconds);
    const noise = whole.map((value, i) => value - slow[i]);
    const tones = seeksTones ? removeTones(noise, times, bench.slotSeconds) : [];
    aside = left.map((value, i) => value - noise[i]);
    const unexplained = left.map((value, i) => value - whole[i] + noise[i]);
    const shifts = byCell(unexplained, probe).map((group) => mean(tamed(group)));
    const slowRms = deviationOf(finite(slow));
    fit = {
      means: means.map((level, cell) => level + shifts[cell]),
      left: unexplained,
      carryOver,
      tones,
      slowRms,
    };
  }
  return fit;
}

/** @param seeksTones Slow, and needed only to know the noise: tones hardly move a level. */
export function measureLevels(probe: Probe, bench: Bench, seeksTones = false): Levels {
  const { maxSample, cornerHz } = bench;
  const samples = finite(probe.samples);
  const raw = byCell(probe.samples, probe);
  const plain = fitMeans(probe);
  const full =
    samples.length >= FEWEST_PER_CELL * probe.cellCount ? fitAll(plain, probe, bench, seeksTones) : plain;
  const spreadsOf = ({ left }: Fit): number[] =>
    byCell(left, probe).map((group) => deviationOf(tamed(group)));
  // Where some cells scatter far more than darkness, as under unfiltered PWM, the full fit only spreads that about.
  const fit = spreadsOf(full)[0] <= spreadsOf(plain)[0] ? full : plain;
  const { means, carryOver, tones, slowRms } = fit;
  // A few samples may by chance scatter less than darkness does.
  const spreads = spreadsOf(fit).map((sd, cell, [dark]) => ({
    sd,
    error: Math.max(sd, dark) / Math.sqrt(raw[cell].length),
  }));
  const levelsFor = (sign: number): Level[] => {
    const rising = raw.map((group) => group.map((sample) => (sign > 0 ? sample : maxSample - sample)));
    const ceiling = findCeiling(rising, maxSample);
    return spreads.map(({ sd, error }, cell) => ({
      mean: sign * (means[cell] - means[0]),
      error: Math.hypot(error, spreads[0].error),
      sd,
      clipped: mean(rising[cell].map((sample) => Number(sample >= ceiling))),
    }));
  };
  const [upright, upturned] = [1, -1].map(levelsFor);
  const brightest = (levels: Level[]): number =>
    Math.max(0, ...levels.filter(isSeen).map((level) => level.mean));
  const inverted = brightest(upturned) > brightest(upright);
  return {
    inverted,
    cells: inverted ? upturned : upright,
    // AC coupling holds the mean of all readings where darkness would be.
    dark: cornerHz ? mean(samples) : means[0] - carryOver * (mean(samples) - means[0]),
    floored: mean(raw[0].map((sample) => Number(sample === (inverted ? maxSample : 0)))),
    carryOver,
    tones,
    slowRms,
  };
}
