import { ladderLevels } from '../ladder.js';
import { gray } from '../mapping.js';
import { pack, pamSpots } from '../packing/pack.js';
import type { Spot } from '../packing/rays.js';
import { tooFewBits } from './paper-pam.js';
import type { Link, Mapping, SchemeRule } from './rule.js';
import { strongestOrders } from './strongest.js';
import { packingMapping, rungMapping } from './weights.js';

export function optimalSpots(link: Link): Spot[] {
  const orders = strongestOrders(link);
  return pack(link, orders, [pamSpots(orders)]);
}

/** The orders of `strongest`, with the best weights: the ladder for one photodiode, and the best found for more. */
export const optimal: SchemeRule = {
  refusal: tooFewBits,
  crest: () => 1,
  map: (link: Link): Mapping =>
    link.channel.length === 1
      ? rungMapping(link, strongestOrders(link), ladderLevels, gray)
      : packingMapping(link, optimalSpots(link), 'chosen'),
};
