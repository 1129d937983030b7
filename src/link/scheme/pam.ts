import { tabulate } from '../../base/numbers.js';
import { gray } from '../mapping.js';
import { byStrength } from './paper-pam.js';
import type { Link, Mapping, SchemeRule } from './rule.js';

/** No spatial modulation: Gray-coded 2^K-PAM from zero, on the strongest LED. */
export const pam: SchemeRule = {
  crest: () => 2,
  map(link: Link): Mapping {
    const [led] = byStrength(link);
    const order = 2 ** link.bits;
    const symbols = tabulate(order, (step) => ({
      label: gray(step),
      led: led + 1,
      intensity: Math.min(link.peak, (2 * link.power * step) / (order - 1)),
      weight: 1,
    }));
    return {
      orders: link.gains.map((_, m) => (m === led ? order : 0)),
      symbols: symbols.sort((a, b) => a.label - b.label),
    };
  },
};
