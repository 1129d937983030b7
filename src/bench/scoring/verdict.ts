import { berInterval, type ErrorCounts, gaussianQuantile, TAIL } from '../../base/interval.js';
import { sum } from '../../base/numbers.js';
import type { Prediction } from '../model/epoch.js';
import type { RunSettings } from '../model/settings.js';
import type { Comparison, Verdict } from './results.js';

// With fewer symbol errors the interval spans a factor of four, and an overlap says little.
export const ENOUGH_ERRORS = 10;
// The chance that a sound run has a point that departs, at most. The points share it equally.
const FALSE_ALARM = 0.02;
// A simulated interval that spans more than this factor would agree with almost anything.
const WIDEST_SPAN = 10;

export interface Counts extends ErrorCounts {
  symbolErrors: number;
}

export type Simulated = Pick<Prediction, 'ber' | 'low' | 'high' | 'unseen'>;

/**
 * Whether a gap is more than chance would give any of a run's points. Each side's margin is taken at Bonferroni's
 * level, and the two add in quadrature, as the errors of the count and of the calibration are independent.
 */
function isBeyondChance(
  counts: Counts,
  { ber, low, high }: Simulated,
  { bits, points }: RunSettings,
): boolean {
  const tail = FALSE_ALARM / 2 / points.length;
  const measured = counts.bitErrors / (counts.symbols * bits);
  const [least, most] = berInterval(counts, bits, tail);
  const [measuredEnd, simulatedEnd] = measured > ber ? [least, high] : [most, low];
  const stretch = gaussianQuantile(tail) / gaussianQuantile(TAIL);
  const stretched = ber > 0 ? ber * (simulatedEnd / ber) ** stretch : simulatedEnd;
  return Math.abs(measured - ber) > Math.hypot(measuredEnd - measured, stretched - ber);
}

/** A BER that only impulses unseen by the calibration could explain neither agrees nor departs. */
export function verdictOf(
  counts: Counts,
  [least, most]: Comparison['interval'],
  { ber, low, high: widest, unseen = 0 }: Simulated,
  settings: RunSettings,
): Verdict {
  const high = Math.max(ber, widest - unseen);
  if ((least > high || most < low) && isBeyondChance(counts, { ber, low, high }, settings))
    return most < low ? 'better' : least > widest ? 'worse' : 'inconclusive';
  const enough = counts.symbolErrors >= ENOUGH_ERRORS;
  const resolvable = enough || high * counts.symbols * settings.bits >= ENOUGH_ERRORS;
  if (resolvable && high > WIDEST_SPAN * low) return 'inconclusive';
  return enough ? 'agrees' : 'too few errors';
}

export interface Judge {
  verdictOf: typeof verdictOf;
  /** Whether the interval of a DFE's BER allows for errors that come in bursts. */
  allowsForBursts: boolean;
}

/** Measured BER beside simulated, as one of the points of a run with these settings. */
export function compare(
  counts: Counts,
  simulated: Simulated,
  settings: RunSettings,
  judge = verdictOf,
): Comparison {
  const { symbols, bitErrors } = counts;
  const interval = berInterval(counts, settings.bits);
  return {
    symbols,
    bitErrors,
    measuredBer: symbols > 0 ? bitErrors / (symbols * settings.bits) : null,
    interval,
    simulatedBer: simulated.ber,
    simulatedInterval: [simulated.low, simulated.high],
    verdict: judge(counts, interval, simulated, settings),
  };
}

export function totalCounts(parts: Counts[]): Counts {
  const total = (key: keyof Counts): number => sum(parts.map((part) => part[key]));
  return {
    symbols: total('symbols'),
    bitErrors: total('bitErrors'),
    symbolErrors: total('symbolErrors'),
    squaredBitErrors: total('squaredBitErrors'),
  };
}

/**
 * The gravest of the points' verdicts, and of one on all their errors together. That one finds a gap that is too
 * small to show in any one point. The points share a calibration, so their simulated intervals add in full.
 */
export function runVerdict(
  points: { counts: Counts; result: Comparison; prediction: Simulated }[],
  settings: RunSettings,
): Verdict {
  const counts = totalCounts(points.map((point) => point.counts));
  const overall = (key: keyof Simulated): number =>
    sum(points.map(({ result, prediction }) => result.symbols * (prediction[key] ?? 0))) /
    (counts.symbols || 1);
  const simulated = {
    ber: overall('ber'),
    low: overall('low'),
    high: overall('high'),
    unseen: overall('unseen'),
  };
  const verdicts = [compare(counts, simulated, settings), ...points.map(({ result }) => result)];
  const gravestFirst: Verdict[] = ['worse', 'better', 'inconclusive', 'agrees'];
  return gravestFirst.find((one) => verdicts.some(({ verdict }) => verdict === one)) ?? 'too few errors';
}
