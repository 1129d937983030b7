/** What the schemes that light several LEDs at once share. */

import { sum } from '../../base/numbers.js';
import { gray, liveLeds } from '../mapping.js';
import type { DesignSymbol, Mapping } from './rule.js';

/** The top of PAM from zero is twice its mean, and the LEDs share the power. */
export const sharedCrest = (leds: number): number => 2 / leds;

/** Gray-coded PAM from zero with this mean, by word. */
export function pamFromZero(bits: number, mean: number, peak: number): number[] {
  const order = 2 ** bits;
  const byWord = new Array<number>(order);
  for (let step = 0; step < order; step++)
    byWord[gray(step)] = Math.min(peak, (2 * mean * step) / (order - 1));
  return byWord;
}

/** The mapping with these intensities, by label and then by LED. */
export function litTogether(table: number[][]): Mapping {
  return {
    orders: table[0].map((_, m) =>
      table.some((row) => row[m] > 0) ? new Set(table.map((row) => row[m])).size : 0,
    ),
    symbols: table.map((intensities, label) => ({
      label,
      led: null,
      intensity: sum(intensities),
      intensities,
      weight: 1,
    })),
  };
}

/** The same symbols in the common form, if none of them lights more than one LED. */
export function simplified(symbols: DesignSymbol[]): DesignSymbol[] {
  const lit = symbols.map(({ intensities }) => intensities && liveLeds(intensities));
  if (lit.some((leds) => !leds || leds.length > 1)) return symbols;
  // Darkness is counted as the first LED's.
  const first = Math.min(...lit.flatMap((leds) => leds ?? []));
  return symbols.map(({ intensities: _, ...symbol }, label) => ({
    ...symbol,
    led: (lit[label]?.[0] ?? first) + 1,
  }));
}
