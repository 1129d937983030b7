/** Gains at several places, and the Lambertian order that explains them. */

import { sum } from '../../../base/numbers.js';
import { emissionCosine, type Photodiode, type Position, roomChannel } from '../../../link/lambertian.js';
import { movedTo, photodiodesOf } from '../../../rig/optics/room.js';
import type { RigRoom } from '../../../rig/optics/schema.js';
import type { Calibration } from '../../model/calibration.js';
import { eachPhotodiode, inUse } from '../../model/photodiodes.js';

interface Place {
  position: Position;
  calibration: Calibration;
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
// The logarithm of a gain that is known less well than this is biased.
const LEAST_GAIN_OVER_ERROR = 10;

/** The cosine of incidence over the ray's with the vertical: 1 for a photodiode that looks straight up, and 0 from behind. */
function facing(led: Position, photodiode: Photodiode): number {
  const photodiodes = [photodiode, { position: photodiode.position }];
  const [[tilted], [upright]] = roomChannel({
    leds: [led],
    photodiodes,
    areaM2: 1,
    semiAngleDeg: 60,
    fovDeg: 90,
  });
  return upright > 0 ? tilted / upright : 0;
}

/**
 * Fits log(gain · d² / cos ψ) = log(strength) + order · log(cos φ), with a strength for each LED at each photodiode.
 * Null if the angles never differ.
 */
export function fitLambertian(room: RigRoom, places: Place[]): LambertianFit | null {
  const pairs = photodiodesOf(room).flatMap((_, n) => room.leds.map((led, m) => ({ n, m, led })));
  const groups = pairs.map(({ n, m, led }) => {
    const points = places.flatMap(({ position: centre, calibration }) => {
      if (!inUse(calibration).includes(n)) return [];
      const { gains, uncertainty } = eachPhotodiode(calibration)[n];
      const photodiode = movedTo(room, centre)[n];
      const [x, y, height] = led.map((metres, axis) => metres - photodiode.position[axis]);
      const distance = Math.hypot(x, y, height);
      const [cos, share] = [
        emissionCosine(led, photodiode.position, room.aims?.[m] ?? room.aims?.[0]),
        facing(led, photodiode),
      ];
      if (gains[m] < LEAST_GAIN_OVER_ERROR * uncertainty.gains[m] || !(share > 0 && cos > 0)) return [];
      // Light that grazes a tilted photodiode changes most with an error in its tilt.
      const placement = PLACEMENT_ERROR / Math.min(1, share);
      const weight = 1 / ((uncertainty.gains[m] / gains[m]) ** 2 + placement ** 2);
      return [
        { x: Math.log(cos), y: Math.log((gains[m] * distance ** 2) / ((height / distance) * share)), weight },
      ];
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
