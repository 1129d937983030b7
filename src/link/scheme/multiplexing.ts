import { sum, tabulate } from '../../base/numbers.js';
import { byStrength } from './paper-pam.js';
import type { Link, Mapping, SchemeRule } from './rule.js';
import { litTogether, pamFromZero, sharedCrest } from './together.js';

/** Each LED sends PAM from zero with its own share of the bits. The strongest take the extra ones. */
export const multiplexing: SchemeRule = {
  suits: (leds, bits) => bits % leds === 0,
  crest: (leds, bits) => sharedCrest(Math.min(leds, bits)),
  mostLit: (leds, bits) => Math.min(leds, bits),
  map(link: Link): Mapping {
    const { gains, bits, power, peak } = link;
    const used = byStrength(link).slice(0, bits);
    const shares = gains.map((_, m) =>
      used.includes(m) ? Math.ceil((bits - used.indexOf(m)) / used.length) : 0,
    );
    const levels = shares.map((share) => (share > 0 ? pamFromZero(share, power / used.length, peak) : [0]));
    const shifts = shares.map((_, m) => sum(shares.slice(m + 1)));
    return litTogether(
      tabulate(2 ** bits, (label) => levels.map((own, m) => own[(label >> shifts[m]) % own.length])),
    );
  },
};
