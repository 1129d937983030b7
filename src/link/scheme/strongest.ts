import { byStrength, pamScheme, rankedOrders } from './paper-pam.js';
import type { Link } from './rule.js';

export function strongestOrders(link: Link): number[] {
  return rankedOrders(link, byStrength(link));
}

/** The paper's worked example: the strongest LEDs take the higher order. */
export const strongest = pamScheme(strongestOrders);
