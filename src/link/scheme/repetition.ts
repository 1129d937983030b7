import { liveLeds } from '../mapping.js';
import type { Link, Mapping, SchemeRule } from './rule.js';
import { litTogether, pamFromZero, sharedCrest } from './together.js';

/** Every LED sends the same 2^K-PAM from zero. */
export const repetition: SchemeRule = {
  crest: sharedCrest,
  mostLit: (leds) => leds,
  map({ gains, bits, power, peak }: Link): Mapping {
    const levels = pamFromZero(bits, power / liveLeds(gains).length, peak);
    return litTogether(levels.map((level) => gains.map((gain) => (gain > 0 ? level : 0))));
  },
};
