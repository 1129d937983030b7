import { moved } from './vectors.js';

const MAX_NEWTON_STEPS = 100;

/** A function to maximise inside barriers. */
export interface Ascent {
  /** Not a finite number outside the feasible set. */
  merit(at: Float64Array): number;
  /** Newton's step, and the slope of the merit along it. */
  step(at: Float64Array): { step: Float64Array; gain: number };
}

/** Newton's method with a backtracking line search, from a strictly feasible start, until it would gain only `enough`. */
export function centre(ascent: Ascent, start: Float64Array, enough: number): Float64Array {
  let at = start;
  let before = ascent.merit(at);
  for (let n = 0; n < MAX_NEWTON_STEPS; n++) {
    const { step, gain } = ascent.step(at);
    if (!(gain > enough)) break;
    for (let length = 1; ; length /= 2) {
      if (length < 1e-12) return at;
      const tried = moved(at, length, step);
      const after = ascent.merit(tried);
      if (after >= before + 0.25 * length * gain) {
        at = tried;
        before = after;
        break;
      }
    }
  }
  return at;
}
