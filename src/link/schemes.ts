import { cabm } from './scheme/cabm.js';
import { fixed } from './scheme/fixed.js';
import { multiplexing } from './scheme/multiplexing.js';
import { optimal } from './scheme/optimal.js';
import { packed } from './scheme/packed.js';
import { pam } from './scheme/pam.js';
import { precoded } from './scheme/precoded.js';
import { repetition } from './scheme/repetition.js';
import { single } from './scheme/single.js';
import { strongest } from './scheme/strongest.js';

/** These light one LED at a time, so a rig can play them. */
const PLAYABLE = { fixed, strongest, cabm, precoded, optimal, single, packed, pam };
/** These light several at once, and are for `design` and `simulate` only. */
const BASELINE = { repetition, multiplexing };

export const RULES = { ...PLAYABLE, ...BASELINE };

export type Scheme = keyof typeof PLAYABLE;
export type AnyScheme = keyof typeof RULES;

export const SCHEMES = Object.keys(PLAYABLE) as Scheme[];
export const ALL_SCHEMES = Object.keys(RULES) as AnyScheme[];

export function isBaseline(name: unknown): boolean {
  return typeof name === 'string' && Object.hasOwn(BASELINE, name);
}
