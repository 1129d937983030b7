import { byStrength } from './paper-pam.js';
import type { Link, Mapping, SchemeRule } from './rule.js';
import { pamFromZero } from './together.js';

/** No spatial modulation: Gray-coded 2^K-PAM from zero, on the strongest LED. */
export const pam: SchemeRule = {
  crest: () => 2,
  map(link: Link): Mapping {
    const [led] = byStrength(link);
    return {
      orders: link.gains.map((_, m) => (m === led ? 2 ** link.bits : 0)),
      symbols: pamFromZero(link.bits, link.power, link.peak).map((intensity, label) => ({
        label,
        led: led + 1,
        intensity,
        weight: 1,
      })),
    };
  },
};
