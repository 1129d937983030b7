import { MAX_BITS } from '../../base/limits.js';
import { liveLeds } from '../mapping.js';
import type { BaselineSymbol, Link, Mapping, SchemeRule } from './rule.js';
import { litTogether, sharedCrest } from './together.js';

/** Each LED sends K/M bits of its own, the first LED taking the first bits. */
export const multiplexing: SchemeRule<BaselineSymbol> = {
  refusal(leds: number, bits: number): string | undefined {
    if (bits % leds === 0) return undefined;
    const advice = leds > MAX_BITS ? `K is at most ${MAX_BITS}, so use fewer LEDs.` : `Try ${leds} bits.`;
    return `multiplexing gives each of ${leds} LEDs the same number of bits, which K = ${bits} cannot. ${advice}`;
  },
  crest: sharedCrest,
  map(link: Link): Mapping<BaselineSymbol> {
    const each = link.bits / liveLeds(link.gains).length;
    return litTogether(
      link,
      2 ** each,
      (label, rank) => (label >> (link.bits - each * (rank + 1))) % 2 ** each,
    );
  },
};
