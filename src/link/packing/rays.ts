import type { Metric } from '../points/metric.js';

/**
 * Each LED can send any point on the ray along its column. Intensities are in units of the power, so the
 * budget is Σ cost·(intensity − 1) ≤ 0 over the symbols.
 */
export interface Rays {
  /** By LED, as are the next two. */
  columns: Float64Array[];
  /** The norm of each column; 0 for a dark LED. */
  gains: number[];
  costs: number[];
  peak: number;
  metric: Metric;
  /** The pairs measured so far. It bounds a search, which a clock could not do repeatably. */
  work: number;
  /** Past this, Algorithm 2 stops where it is. */
  mostWork: number;
}

/** A symbol on its ray. `led` counts from 0. */
export interface Spot {
  led: number;
  intensity: number;
}

export interface Packing {
  spots: Spot[];
  distance: number;
}

/** Writes a spot as point `index` of a list. */
export function place(
  { columns }: Rays,
  points: Float64Array,
  index: number,
  led: number,
  intensity: number,
): void {
  const column = columns[led];
  for (let n = 0; n < column.length; n++) points[index * column.length + n] = column[n] * intensity;
}

export function pointsOf(rays: Rays, spots: Spot[]): Float64Array {
  const points = new Float64Array(spots.length * rays.metric.size);
  for (const [i, { led, intensity }] of spots.entries()) place(rays, points, i, led, intensity);
  return points;
}

/** The share of the budget that the spots spend. */
export function spentShare({ costs }: Pick<Rays, 'costs'>, spots: Spot[]): number {
  const cost = spots.reduce((sum, { led, intensity }) => sum + costs[led] * intensity, 0);
  return cost / spots.reduce((sum, { led }) => sum + costs[led], 0);
}

/** The spots, scaled until they meet the budget or the peak. */
export function fitted(rays: Rays, spots: Spot[]): Packing {
  const room = spots.reduce(
    (least, { intensity }) => Math.min(least, rays.peak / intensity),
    1 / spentShare(rays, spots),
  );
  const scaled = spots.map(({ led, intensity }) => ({ led, intensity: intensity * room }));
  rays.work += spots.length ** 2 / 2;
  return { spots: scaled, distance: rays.metric.least(pointsOf(rays, scaled)) || 0 };
}
