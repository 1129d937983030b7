import { adaptiveOrders } from '../adaptive-orders.js';
import { pack, pamSpots } from '../packing/pack.js';
import { precodedLevels } from '../precoding.js';
import { tooFewBits } from './paper-pam.js';
import type { Link, Mapping, SchemeRule } from './rule.js';
import { packingMapping, rungMapping } from './weights.js';

/** The orders and labels of `cabm`, with the weights of Algorithm 2. */
export const precoded: SchemeRule = {
  refusal: tooFewBits,
  crest: () => 1,
  standIn: 'optimal',
  map(link: Link): Mapping {
    const orders = adaptiveOrders(link);
    return link.channel.length === 1
      ? rungMapping(link, orders, precodedLevels, (_rank, plain) => plain)
      : packingMapping(link, pack(link, orders, [pamSpots(orders)]), 'paper');
  },
};
