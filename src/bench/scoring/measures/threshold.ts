/** Where a curve's measured BER falls through a threshold of forward error correction. */
import { interpolate } from '../../../base/numbers.js';
import { toDb } from '../../../base/power.js';
import type { Scheme } from '../../../link/design.js';
import { type ComparedCurve, type ComparedPoint, type Curve, compareCurves } from '../compare/compare.js';
import type { PointResult } from '../results.js';

/** The BER that a hard-decision code with 7% overhead is usually taken to correct. */
export const FEC_THRESHOLD = 3.8e-3;

export const FEC_DEFINITION =
  'The FEC threshold is that of a hard-decision code with 7% overhead, which no rate here allows for.';

export type ThresholdCrossing = Pick<ComparedCurve, 'reach' | 'power' | 'powerInterval' | 'simulatedPower'>;

/** Each scheme of a run at the threshold. This shape is public JSON. */
export interface FecCrossings {
  threshold: number;
  /** What the gains are over: the first scheme that crosses. */
  reference: Scheme | null;
  curves: Omit<ComparedCurve, 'run' | 'name' | 'rig' | 'bits' | 'points'>[];
}

/** One scheme's points by rising power, each at the light that it really spends. */
export function comparedPoints(points: PointResult[]): ComparedPoint[] {
  return points
    .map((point) => ({
      power: point.meanIntensity,
      askedPower: point.power,
      emittedPower: point.emittedPower,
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

const curveOf = (points: PointResult[]): Curve => ({
  run: 0,
  name: '',
  rig: '',
  bits: 0,
  scheme: points[0].scheme,
  points: comparedPoints(points),
});

/** The crossing of one scheme's points, exactly as `cabm compare` places it. */
export function thresholdCrossing(
  points: PointResult[],
  threshold: number = FEC_THRESHOLD,
): ThresholdCrossing {
  const [{ reach, power, powerInterval, simulatedPower }] = compareCurves([curveOf(points)], threshold);
  return { reach, power, powerInterval, simulatedPower };
}

export function fecCrossings(points: PointResult[], threshold: number = FEC_THRESHOLD): FecCrossings {
  const schemes = [...new Set(points.map(({ scheme }) => scheme))];
  const curves = schemes.map((scheme) => curveOf(points.filter((point) => point.scheme === scheme)));
  let compared = compareCurves(curves, threshold);
  const first = compared.findIndex(({ reach }) => reach === 'crosses');
  if (first > 0) compared = compareCurves([curves[first], ...curves], threshold).slice(1);
  return {
    threshold,
    reference: schemes[first] ?? null,
    curves: compared.map(({ run: _run, name: _name, rig: _rig, bits: _bits, points: _points, ...rest }, i) =>
      i === first ? { ...rest, gainIntervalDb: [0, 0] } : rest,
    ),
  };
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
