/** The power that each BER curve needs for one BER, and its gain over the first. These shapes are public JSON. */
import { interpolate } from '../../../base/numbers.js';
import { fromDb, toDb } from '../../../base/power.js';
import type { Scheme } from '../../../link/design.js';
import type { Comparison } from '../results.js';
import { type Crossing, type CurvePoint, findCrossing } from './crossing.js';

type Interval = [low: number, high: number];

export interface ComparedPoint extends Comparison {
  /** The mean intensity that the design really spends, and the power that the run asked of it. */
  power: number;
  askedPower: number;
  /** With the pilots. */
  emittedPower: number;
}

/** One scheme of one run. */
export interface Curve {
  run: number;
  name: string;
  rig: string;
  bits: number;
  scheme: Scheme;
  /** By rising power. */
  points: ComparedPoint[];
}

/** Whether a curve crosses the BER, stays on one side of it, or passes it where too little was measured. */
export type Reach = 'crosses' | 'above' | 'below' | 'unresolved';

/** Intervals are 95%. A figure is null where it would take extrapolation. */
export interface ComparedCurve extends Curve {
  reach: Reach;
  /** The mean intensity at the BER, as a fraction of full light. */
  power: number | null;
  powerInterval: Interval | null;
  simulatedPower: number | null;
  /** Optical decibels saved against the first curve. */
  gainDb: number | null;
  gainIntervalDb: Interval | null;
  simulatedGainDb: number | null;
  /** The power and the gain once more, in the light emitted over all slots. */
  emittedPower: number | null;
  emittedGainDb: number | null;
}

export interface CompareReport {
  ber: number;
  curves: ComparedCurve[];
  warnings: string[];
}

const Z = 1.96;
const USUAL_BER = 1e-3;

function measuredCrossing({ points }: Curve, ber: number): Crossing | null {
  const counted = points.flatMap(({ power, measuredBer, interval: [low, high] }): CurvePoint[] =>
    measuredBer ? [{ power, ber: measuredBer, logError: Math.log(high / low) / (2 * Z) }] : [],
  );
  return findCrossing(counted, ber);
}

function simulatedCrossing({ points }: Curve, ber: number): Crossing | null {
  const exact = points.map(({ power, simulatedBer }) => ({ power, ber: simulatedBer, logError: 0 }));
  return findCrossing(
    exact.filter((point) => point.ber > 0),
    ber,
  );
}

function sideOf({ points }: Curve, ber: number): Reach {
  // With no errors, a point is only known to lie under its bound.
  const sides = points.flatMap(({ measuredBer, interval }) => {
    if (measuredBer === null) return [];
    return [
      measuredBer > ber ? 'above' : (measuredBer || interval[1]) < ber ? 'below' : 'unresolved',
    ] as const;
  });
  return new Set(sides).size === 1 ? sides[0] : 'unresolved';
}

/** The BER that most curves cross, the first among them: round if possible, and near 1e-3. */
export function commonBer(curves: Curve[]): number {
  const distance = (ber: number): number => Math.abs(Math.log(ber / USUAL_BER));
  const candidates = [[1], [2, 5], [1.2, 1.5, 2.5, 3, 4, 6, 7, 8, 9]].flatMap((leads) =>
    leads
      .flatMap((lead) => [1, 2, 3, 4, 5, 6, 7, 8, 9].map((decade) => Number(`${lead}e-${decade}`)))
      .filter((ber) => ber < 0.5)
      .sort((a, b) => distance(a) - distance(b)),
  );
  const scores = candidates.map((ber) => {
    const crossed = curves.map((curve) => measuredCrossing(curve, ber) !== null);
    return crossed.filter(Boolean).length + (crossed[0] ? curves.length : 0);
  });
  return candidates[scores.indexOf(Math.max(...scores))];
}

export function compareCurves(curves: Curve[], ber: number): ComparedCurve[] {
  const measured = curves.map((curve) => measuredCrossing(curve, ber));
  const simulated = curves.map((curve) => simulatedCrossing(curve, ber));
  const emitted = curves.map(({ points }, i) => {
    const own = measured[i];
    const pairs = points
      .map(({ power, emittedPower }) => [toDb(power), toDb(emittedPower)] as const)
      .filter((pair) => pair.every(Number.isFinite));
    return own && pairs.length > 0 ? { ...own, power: fromDb(interpolate(pairs, toDb(own.power))) } : null;
  });
  const gainOf = ([first]: (Crossing | null)[], own: Crossing | null): number | null =>
    first && own && toDb(first.power / own.power);
  return curves.map((curve, i) => {
    const [first, own] = [measured[0], measured[i]];
    const factor = own ? Math.exp(Z * own.logError) : 1;
    const gainDb = gainOf(measured, own);
    const marginDb = first && own && i > 0 ? toDb(Math.exp(Z * Math.hypot(first.logError, own.logError))) : 0;
    return {
      ...curve,
      reach: own ? 'crosses' : sideOf(curve, ber),
      power: own?.power ?? null,
      powerInterval: own && [own.power / factor, own.power * factor],
      simulatedPower: simulated[i]?.power ?? null,
      gainDb,
      gainIntervalDb: gainDb === null ? null : [gainDb - marginDb, gainDb + marginDb],
      simulatedGainDb: gainOf(simulated, simulated[i]),
      emittedPower: emitted[i]?.power ?? null,
      emittedGainDb: gainOf(emitted, emitted[i]),
    };
  });
}
