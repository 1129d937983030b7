import { dot, mean, sum, tabulate } from '../../../base/numbers.js';
import { centre, moments } from '../../../dsp/moments.js';
import { slopesOf } from '../../../dsp/periodic.js';
import { aliasOf, type Peak, peaksOf, spectrumOf, stretchSlots } from '../../../dsp/spectrum.js';
import { addScaled, clamped, products } from '../../../dsp/vectors.js';
import type { SweepFit } from '../../fit/sweep-fit.js';
import { alongTime, lineOf, refine, type Samples, type Source, startSource } from './fold.js';

const MOST_SOURCES = 8;
/** A source with less than this share of the noise's variance is not worth following. */
export const LEAST_SHARE = 0.015;
const FAMILY_HARMONICS = 8;
const ROUNDS = { first: 5, later: 2 };
// A sample is unsure where the wave's own jitter adds this share to its variance.
const UNSURE_SHARE = 0.1;

const sourcesOf = new WeakMap<SweepFit, Source[]>();

/** Of the strong lines, the one whose harmonics hold the most. A narrow pulse's second may outdo its first. */
function fundamental(peaks: Peak[], binHz: number, slotSeconds: number): number {
  const family = ({ hz }: Peak): number => {
    const harmonics = tabulate(FAMILY_HARMONICS, (k) => aliasOf((k + 1) * hz, slotSeconds));
    return sum(
      peaks.map((peak) => (harmonics.some((one) => Math.abs(one - peak.hz) < 1.5 * binHz) ? peak.power : 0)),
    );
  };
  const strong = peaks.slice(0, 2 * FAMILY_HARMONICS).filter(({ power }) => power > 0.2 * peaks[0].power);
  return strong.reduce((a, b) => (family(b) > 1.01 * family(a) ? b : a)).hz;
}

/** The jitter, in cycles, that would leave such residuals where the wave is steep. */
function jitterOf(slopes: Float64Array, residuals: Float64Array, height: number): number {
  const squares = clamped(products(residuals, residuals), 0, height * height);
  const steepness = products(slopes, slopes);
  const scatter = centre(steepness);
  const growth = dot(squares, steepness) / scatter;
  return growth > 5 * Math.sqrt(moments(squares).scatter / squares.length / scatter) ? Math.sqrt(growth) : 0;
}

/** Tunes the sources that are known, and looks for more in the spectrum of what they leave. */
export function fitLines(sweep: SweepFit): void {
  const { fitted, variances, outliers, searching } = sweep;
  const { slotSeconds } = fitted;
  const { times } = sweep.slots;
  const known = sourcesOf.get(sweep) ?? [];
  const rest = sweep.left.slice();
  const base = { times, usable: sweep.usable(true), variance: mean(variances), slotSeconds };
  const kept: Source[] = [];
  const whole = new Float64Array(times.length);
  const take = (source: Source, samples: Samples, rounds: number): boolean => {
    refine(source, samples, rounds);
    const part = alongTime(source, times);
    if (moments(part).scatter < LEAST_SHARE * base.variance * part.length) return false;
    kept.push(source);
    addScaled(rest, part, -1);
    addScaled(whole, part, 1);
    return true;
  };
  for (const source of known) {
    addScaled(rest, alongTime(source, times), 1);
    take(source, { ...base, values: rest }, ROUNDS.later);
  }
  while (searching && kept.length < MOST_SOURCES) {
    const limit = 6 * Math.sqrt(base.variance);
    const values = kept.length > 0 || outliers.includes(1) ? clamped(rest, -limit, limit) : rest;
    const variance = moments(values).scatter / values.length;
    const spectrum = spectrumOf({ times, values }, slotSeconds, stretchSlots(times.length));
    const peaks = peaksOf(spectrum, (LEAST_SHARE * variance) / 4);
    if (peaks.length === 0) break;
    const source = startSource({ ...base, values }, fundamental(peaks, spectrum.binHz, slotSeconds));
    base.variance = variance;
    if (!take(source, { ...base, values: rest }, ROUNDS.first)) break;
  }
  if (kept.length + known.length === 0) return;
  sourcesOf.set(sweep, kept);
  sweep.setPart('interference', kept.length > 0 ? whole : undefined);
  sweep.screen();
  sweep.unsure.fill(0);
  const lines = kept.map((source) => {
    const slopes = alongTime(source, times, slopesOf(source.wave));
    const jitter = jitterOf(slopes, sweep.left, Math.max(...source.wave) - Math.min(...source.wave));
    for (let i = 0; i < slopes.length; i++)
      if ((jitter * slopes[i]) ** 2 > UNSURE_SHARE * variances[i]) sweep.unsure[i] = 1;
    return lineOf(source, jitter, times[0]);
  });
  fitted.lines = lines.length > 0 ? lines : undefined;
}
