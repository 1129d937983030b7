import { byStrength, pamScheme, rankedOrders } from './paper-pam.js';
import type { Link, SchemeRule } from './rule.js';

export function singleOrders(link: Link): number[] {
  return rankedOrders(link, byStrength(link).slice(0, 1));
}

const { crest, map } = pamScheme(singleOrders);

/** No spatial modulation: 2^K-PAM on the strongest LED. */
export const single: SchemeRule = { crest: (_leds, bits) => crest(1, bits, 1), map };
