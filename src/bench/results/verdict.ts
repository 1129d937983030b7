import { berInterval, type ErrorCounts } from '../../base/interval.js';
import type { Prediction } from '../prediction/prediction.js';
import type { Comparison, Verdict } from './results.js';

// With fewer symbol errors the interval spans a factor of four, and an overlap says little.
const ENOUGH_ERRORS = 10;

export interface Counts extends ErrorCounts {
  symbolErrors: number;
}

/** Measured BER beside simulated. They disagree only when their two 95% intervals do not meet. */
export function compare(counts: Counts, { ber, low, high }: Prediction, bits: number): Comparison {
  const { symbols, bitErrors, symbolErrors } = counts;
  const interval = berInterval(counts, bits);
  let verdict: Verdict = symbolErrors < ENOUGH_ERRORS ? 'too few errors' : 'agrees';
  if (interval[0] > high) verdict = 'worse';
  if (interval[1] < low) verdict = 'better';
  const measuredBer = symbols > 0 ? bitErrors / (symbols * bits) : null;
  return {
    symbols,
    bitErrors,
    measuredBer,
    interval,
    simulatedBer: ber,
    simulatedInterval: [low, high],
    verdict,
  };
}
