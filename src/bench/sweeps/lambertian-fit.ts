/** Gains at several places, and the Lambertian order that explains them. */

import { sum } from '../../base/numbers.js';
import type { Position } from '../../link/lambertian.js';
import type { Calibration } from '../calibration/calibration.js';

interface Place {
  position: Position;
  calibration: Pick<Calibration, 'gains' | 'uncertainty'>;
}

export interface LambertianFit {
  order: number;
  /** Its standard error, from the scatter about the fit. */
  orderError: number;
  semiAngleDeg: number;
  /** Each gain with distance, the photodiode's cosine and the LED's own strength divided out: ideally cos^order. */
  pattern: { led: number; angleDeg: number; intensity: number }[];
}

// Placing a photodiode by hand is no better than this, however well its gain is measured.
const PLACEMENT_ERROR = 0.01;
const CLEAR_ERRORS = 10;

/** Fits log(gain · d² / cos) = log(the LED's strength) + order · log(cos). Null if the angles never differ. */
export function fitLambertian(leds: Position[], places: Place[]): LambertianFit | null {
  const groups = leds.map(([x, y, z], m) => {
    const points = places.flatMap(({ position, calibration: { gains, uncertainty } }) => {
      const distance = Math.hypot(x - position[0], y - position[1], z - position[2]);
      const cos = (z - position[2]) / distance;
      if (gains[m] < CLEAR_ERRORS * uncertainty.gains[m] || !(cos > 0)) return [];
      const weight = 1 / ((uncertainty.gains[m] / gains[m]) ** 2 + PLACEMENT_ERROR ** 2);
      return [{ x: Math.log(cos), y: Math.log((gains[m] * distance ** 2) / cos), weight }];
    });
    const mean = (key: 'x' | 'y'): number =>
      sum(points.map((point) => point.weight * point[key])) / sum(points.map(({ weight }) => weight));
    return { led: m + 1, points, meanX: mean('x'), meanY: mean('y') };
  });
  const total = (term: (x: number, y: number) => number): number =>
    sum(
      groups.flatMap(({ points, meanX, meanY }) =>
        points.map(({ x, y, weight }) => weight * term(x - meanX, y - meanY)),
      ),
    );
  const spread = total((x) => x * x);
  const dof = sum(groups.map(({ points }) => Math.max(0, points.length - 1))) - 1;
  const order = total((x, y) => x * y) / spread;
  if (!(spread > 1 && dof > 0 && order > 0)) return null;
  const degrees = (cos: number): number => (Math.acos(Math.min(1, cos)) * 180) / Math.PI;
  return {
    order,
    orderError: Math.sqrt(total((x, y) => (y - order * x) ** 2) / dof / spread),
    semiAngleDeg: degrees(0.5 ** (1 / order)),
    pattern: groups.flatMap(({ led, points, meanX, meanY }) =>
      points.map(({ x, y }) => ({
        led,
        angleDeg: degrees(Math.exp(x)),
        intensity: Math.exp(y - meanY + order * meanX),
      })),
    ),
  };
}
