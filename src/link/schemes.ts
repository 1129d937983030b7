import { InputError } from '../base/errors.js';
import { cabm } from './scheme/cabm.js';
import { fixed } from './scheme/fixed.js';
import { gsm } from './scheme/gsm.js';
import { multiplexing } from './scheme/multiplexing.js';
import { optimal } from './scheme/optimal.js';
import { type OwnDesign, ownRule } from './scheme/own.js';
import { packed } from './scheme/packed.js';
import { pam } from './scheme/pam.js';
import { precoded } from './scheme/precoded.js';
import { repetition } from './scheme/repetition.js';
import type { SchemeRule } from './scheme/rule.js';
import { single } from './scheme/single.js';
import { sm } from './scheme/sm.js';
import { strongest } from './scheme/strongest.js';

const RULES = {
  fixed,
  strongest,
  cabm,
  precoded,
  optimal,
  single,
  packed,
  pam,
  sm,
  gsm,
  repetition,
  multiplexing,
};

export type BuiltInScheme = keyof typeof RULES;
/** A built-in scheme, or the name of a user's own design. */
export type Scheme = BuiltInScheme | (string & Record<never, never>);

export const SCHEMES = Object.keys(RULES) as BuiltInScheme[];
export const USUAL_SCHEMES: BuiltInScheme[] = ['fixed', 'cabm', 'optimal'];
export const USUAL_ACTIVE = 2;

/** What may be said wherever a scheme is taken. */
export interface Choices {
  design?: OwnDesign[];
  leds?: number[];
  active?: number;
}

/** The schemes of a request: those named and then the user's own, or else the `usual` ones. */
export function schemesOf(
  { scheme, design = [] }: Choices & { scheme?: Scheme | Scheme[] },
  usual: Scheme[] = USUAL_SCHEMES,
): Scheme[] {
  const names = [...new Set([scheme ?? []].flat()), ...design.map(({ name }) => name)];
  const twice = names.find((name, k) => names.indexOf(name) < k);
  if (twice) throw new InputError(`Two schemes are called ${twice}. Rename the design.`, 'design');
  return names.length > 0 ? names : usual;
}

/** @param count How many LEDs the bench has. */
export function ruleOf({ scheme, design, leds }: Choices & { scheme: Scheme }, count: number): SchemeRule {
  const own = design?.find(({ name }) => name === scheme);
  if (own) return ownRule(own, count, leds);
  if (Object.hasOwn(RULES, scheme)) return RULES[scheme as BuiltInScheme];
  throw new InputError(`There is no scheme ${scheme}.`, 'scheme');
}

/** A value for each LED, with 0 for those that `leds` leaves out. */
export function ofChosen(values: readonly number[], { leds }: Choices): number[] {
  const missing = leds?.find((led) => !Number.isInteger(led) || led < 1 || led > values.length);
  if (missing !== undefined)
    throw new InputError(`There is no LED ${missing}. Choose from 1 to ${values.length}.`, 'leds');
  const twice = leds?.find((led, k) => leds.indexOf(led) < k);
  if (twice) throw new InputError(`LED ${twice} is chosen twice.`, 'leds');
  return values.map((value, m) => (!leds || leds.includes(m + 1) ? value : 0));
}
