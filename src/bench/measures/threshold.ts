/** Where a curve's measured BER falls through a threshold of forward error correction. */
import { interpolate } from '../../base/numbers.js';
import { toDb } from '../../base/power.js';
import { type ComparedCurve, type ComparedPoint, compareCurves } from '../compare/compare.js';
import type { PointResult } from '../results/results.js';

/** The BER that a hard-decision code with 7% overhead is usually taken to correct. */
export const FEC_THRESHOLD = 3.8e-3;

export type ThresholdCrossing = Pick<ComparedCurve, 'reach' | 'power' | 'powerInterval' | 'simulatedPower'>;

/** One scheme's points by rising power, each at the light that it really spends. */
export function comparedPoints(points: PointResult[]): ComparedPoint[] {
  return points
    .map((point) => ({
      power: point.meanIntensity,
      askedPower: point.power,
      symbols: point.symbols,
      bitErrors: point.bitErrors,
      measuredBer: point.measuredBer,
      interval: point.interval,
      simulatedBer: point.simulatedBer,
      simulatedInterval: point.simulatedInterval,
      verdict: point.verdict,
    }))
    .sort((a, b) => a.power - b.power);
}

/** The crossing of one scheme's points, exactly as `cabm compare` places it. */
export function thresholdCrossing(
  points: PointResult[],
  threshold: number = FEC_THRESHOLD,
): ThresholdCrossing {
  const curve = {
    run: 0,
    name: '',
    rig: '',
    bits: 0,
    scheme: points[0].scheme,
    points: comparedPoints(points),
  };
  const [{ reach, power, powerInterval, simulatedPower }] = compareCurves([curve], threshold);
  return { reach, power, powerInterval, simulatedPower };
}

/** A measure in dB, such as `snrDb`, at a mean intensity between those of one scheme's points. */
export function measureAt(
  points: PointResult[],
  measure: (point: PointResult) => number,
  power: number,
): number {
  const known = points
    .map((point) => [toDb(point.meanIntensity), measure(point)] as const)
    .filter((pair) => pair.every(Number.isFinite));
  return interpolate(
    known.sort(([a], [b]) => a - b),
    toDb(power),
  );
}
