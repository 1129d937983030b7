import { gaussianQuantile } from '../base/interval.js';

/**
 * How many standard errors an estimate must lie from zero, to a tenth, if noise alone is to take any of so many
 * tests that far with no more than this chance (Bonferroni's bound, two-sided).
 */
export function sigmasFor(falseAlarm: number, tests = 1): number {
  return Math.round(10 * gaussianQuantile(falseAlarm / tests / 2)) / 10;
}

/** For one fitted slope, of which a calibration tests about 16: one calibration in 10,000 keeps a false one. */
export const CLEAR_SIGMAS = sigmasFor(1e-4, 16);

/** For a fault that stops a run or turns it over, which must all but never be found by chance. */
export const CERTAIN_SIGMAS = sigmasFor(1e-9);
