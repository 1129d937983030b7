import type { BaselineSymbol, SchemeRule } from './rule.js';
import { litTogether, sharedCrest } from './together.js';

/** Every LED sends the same 2^K-PAM. */
export const repetition: SchemeRule<BaselineSymbol> = {
  crest: sharedCrest,
  map: (link) => litTogether(link, 2 ** link.bits, (label) => label),
};
