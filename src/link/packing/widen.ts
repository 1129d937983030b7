import { type Packing, place, pointsOf, type Rays, type Spot, spentShare } from './rays.js';

const SWEEPS = 60;
const MOST_WORK = 2.6e8;

/**
 * Where the peak fixes the minimum distance before the budget is spent, the other symbols are free to
 * move apart, which lowers the BER. Each steps up or down its ray while that eases its crowding.
 */
export function widened(rays: Rays, { spots: start, distance }: Packing): Spot[] {
  const { metric, gains, peak } = rays;
  if (spentShare(rays, start) > 0.99) return start;
  let spots = start;
  const points = pointsOf(rays, spots);
  /** Σ (distance/L)^8 over the others; infinite if any is nearer than the minimum distance. */
  const crowding = (i: number, intensity: number): number => {
    place(rays, points, i, spots[i].led, intensity);
    let sum = 0;
    for (let j = 0; j < spots.length; j++) {
      const ratio = j === i ? 0 : (distance * distance) / metric.squared(points, i, j);
      sum += ratio > 1 + 1e-13 ? Infinity : ratio * ratio * ratio * ratio;
    }
    return sum;
  };
  const steps = spots.map(({ led }) => distance / gains[led] / 2);
  for (let sweep = 0; sweep < Math.min(SWEEPS, MOST_WORK / spots.length ** 2 / metric.size); sweep++) {
    for (let i = spots.length - 1; i >= 0; i--) {
      const { led, intensity } = spots[i];
      const now = crowding(i, intensity);
      const moved = [Math.min(peak, intensity + steps[i]), Math.max(0, intensity - steps[i])]
        .map((next) => spots.with(i, { led, intensity: next }))
        .find((tried) => spentShare(rays, tried) <= 1 && crowding(i, tried[i].intensity) < now);
      spots = moved ?? spots;
      steps[i] *= moved ? 1.5 : 0.7;
      place(rays, points, i, led, spots[i].intensity);
    }
  }
  return spots;
}
