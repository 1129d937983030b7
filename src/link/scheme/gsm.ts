import { gray, liveLeds, pamIntensity } from '../mapping.js';
import type { Link, Mapping, SchemeRule } from './rule.js';
import { litTogether, simplified } from './together.js';

/** The bits that choose among the patterns of `active` LEDs. */
function patternBits(leds: number, bits: number, active: number): number {
  let patterns = 1;
  for (let k = 1; k <= active; k++) patterns = (patterns * (leds - active + k)) / k;
  return Math.min(bits, Math.floor(Math.log2(patterns + 0.5)));
}

/** Every choice of `count` of the items, in lexicographic order. */
function* choices(items: number[], count: number): Generator<number[]> {
  if (count === 0) yield [];
  for (let i = 0; count > 0 && i + count <= items.length; i++)
    for (const rest of choices(items.slice(i + 1), count - 1)) yield [items[i], ...rest];
}

/** Generalised spatial modulation: a label is the number of a pattern of lit LEDs, and then the Gray code of a level. */
export const gsm: SchemeRule = {
  refusal: (leds, _bits, active) =>
    active > leds
      ? `gsm lights ${active} LEDs together, but there ${leds > 1 ? `are only ${leds}` : 'is only 1'}. Lower --active.`
      : undefined,
  refused: 'active',
  crest(leds: number, bits: number, active: number): number {
    const order = 2 ** (bits - patternBits(leds, bits, active));
    return pamIntensity(order - 1, order, 1 / active);
  },
  mostLit: (_leds, _bits, active) => active,
  map({ gains, bits, power, peak, active }: Link): Mapping {
    const live = liveLeds(gains);
    const order = 2 ** (bits - patternBits(live.length, bits, active));
    const table: number[][] = [];
    for (const pattern of choices(live, active)) {
      const first = table.length;
      if (first === 2 ** bits) break;
      for (let step = 0; step < order; step++) {
        const intensity = Math.min(peak, pamIntensity(step, order, power / active));
        table[first + gray(step)] = gains.map((_, m) => (pattern.includes(m) ? intensity : 0));
      }
    }
    const { orders, symbols } = litTogether(table);
    return { orders, symbols: simplified(symbols) };
  },
};
