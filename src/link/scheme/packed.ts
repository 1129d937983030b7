import { ladderLevels } from '../ladder.js';
import { gray, liveLeds } from '../mapping.js';
import { pack, pamSpots } from '../packing/pack.js';
import { optimalSpots } from './optimal.js';
import type { Link, Mapping, SchemeRule } from './rule.js';
import { singleOrders } from './single.js';
import { packingMapping, rungMapping } from './weights.js';

/** Any number of symbols on each LED, none included, with any labels. */
export const packed: SchemeRule = {
  crest: () => 1,
  map(link: Link): Mapping {
    const alone = singleOrders(link);
    // To one photodiode the strongest LED sends every level at the least cost, so its ladder is the optimum.
    if (link.channel.length === 1) return rungMapping(link, alone, ladderLevels, gray);
    const count = 2 ** link.bits;
    const starts = [pamSpots(alone), ...(liveLeds(link.gains).length <= count ? [optimalSpots(link)] : [])];
    const quotas = link.gains.map((gain) => (gain > 0 ? count : 0));
    return packingMapping(link, pack(link, quotas, starts), 'chosen');
  },
};
