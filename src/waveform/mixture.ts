/** Several LEDs reach a photodiode as one pattern: the sum of theirs, each times a gain that must first be found. */

import { tabulate } from '../base/numbers.js';
import { moments } from '../dsp/moments.js';
import { Regression, type Slopes } from '../dsp/regression.js';
import type { Numbers } from '../files/arrays/array.js';
import { type Acquired, acquire, Pattern } from './acquire.js';
import { SymbolClock } from './symbol-clock.js';

const MOST_LAG = 2;

/** Least squares for the gains of some columns, with the offset left free. */
export function gainsOf(
  values: Float64Array,
  columns: Float64Array[],
  weights: Float64Array = values.map(() => 1),
): Slopes {
  return new Regression(values, weights, { cells: new Int32Array(values.length), cellCount: 1 }).on(columns);
}

export function mixed(leds: ArrayLike<number>[], gains: number[]): Float32Array {
  const pattern = new Float32Array(leds[0].length);
  for (const [m, own] of leds.entries())
    for (let i = 0; i < pattern.length; i++) pattern[i] += gains[m] * own[i];
  return pattern;
}

/** The same at a glance, before the gains are known. */
export const summed = (leds: ArrayLike<number>[]): Float32Array =>
  mixed(
    leds,
    leds.map(() => 1),
  );

/**
 * Each channel's gains, the largest being 1, and where the symbols were found. They are sought by a `likely` pattern, by
 * the LEDs' sum, and by each of them. The gains are then those of the sample, near each symbol's own, that the first
 * `known` symbols explain best. Undefined if they are not found.
 */
export function mixtureOf(
  channels: Numbers[],
  leds: ArrayLike<number>[],
  samplesPerSymbol: number,
  known: number,
  likely: ArrayLike<number>[] = [],
): { gains: number[][]; found: Acquired } | undefined {
  const candidates = [...likely, summed(leds), ...leds].filter(
    (pattern) =>
      moments(Float64Array.from({ length: known }, (_, i) => pattern[i % pattern.length])).scatter >
      1e-6 * known,
  );
  let found: Acquired | undefined;
  for (const pattern of candidates)
    for (const samples of channels) found ??= acquire(samples, new Pattern(pattern), samplesPerSymbol, known);
  if (!found) return undefined;
  const { first, origin, period } = found;
  const clock = new SymbolClock(channels, {
    origin: origin + first * period,
    period: samplesPerSymbol === 1 ? 1 : period,
  });
  const lagged = tabulate(2 * MOST_LAG + 1, (k) =>
    leds.map((own) => new Pattern(own).slice(first + k - MOST_LAG, known)),
  );
  const gains = channels.map((_, n) => {
    const { slopes } = clock
      .series(n, known)
      .flatMap((phase) => lagged.map((columns) => gainsOf(phase, columns)))
      .reduce((a, b) => (b.chiSquare > a.chiSquare ? b : a));
    // More light is a higher pattern, whatever the receiver's polarity.
    const scale = slopes.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)) || 1;
    return slopes.map((slope) => slope / scale);
  });
  return { gains, found };
}
