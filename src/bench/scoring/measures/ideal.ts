/** A bench can agree with its own model and still be far worse than it could be. */
import type { PointResult } from '../results.js';

const NOTABLE = 2;
const CLEAR = 1.5;

type Point = Pick<PointResult, 'verdict' | 'measuredBer' | 'interval' | 'idealBer'>;

/** The measured BER over the ideal, where that is 2 or more and the verdict would not show it. */
export function timesIdeal({ verdict, measuredBer, interval, idealBer }: Point): number | undefined {
  if (idealBer === undefined || !measuredBer || (verdict !== 'agrees' && verdict !== 'inconclusive'))
    return undefined;
  if (measuredBer < NOTABLE * idealBer || interval[0] < CLEAR * idealBer) return undefined;
  return measuredBer / Math.max(idealBer, 1e-300);
}

/** The most of any point. */
export function mostTimesIdeal(points: Point[]): number | undefined {
  const ratios = points.flatMap((point) => timesIdeal(point) ?? []);
  return ratios.length > 0 ? Math.max(...ratios) : undefined;
}
