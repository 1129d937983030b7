import { place, type Rays, type Spot } from './rays.js';

/** A point this near the wanted squared distance has reached it. */
const REACHED = 1 - 1e-6;
const MAX_STEPS = 60;

/**
 * The least intensity, from `start` up, at which an LED is `apart` from the first `count` points.
 * The point after those is scratch space.
 */
export function lowestFree(
  rays: Rays,
  points: Float64Array,
  count: number,
  { led, intensity: start }: Spot,
  apart: number,
  known = 0,
): number {
  const { metric, columns, gains } = rays;
  const wanted = apart * apart;
  let intensity = start;
  const squaredAt = (next: number, other: number): number => {
    intensity = next;
    place(rays, points, count, led, intensity);
    rays.work += 2;
    return metric.squared(points, count, other);
  };
  place(rays, points, count, led, intensity);
  // Points before `known` are clear of the start. Each move goes up, past one point, and never meets it again.
  for (let other = count - 1, first = known, moves = 0; other >= first && moves <= count; other--) {
    rays.work++;
    if (metric.squared(points, count, other) >= wanted * REACHED) continue;
    let squared = 0;
    for (let step = apart / gains[led]; squared < wanted; step *= 2)
      squared = squaredAt(intensity + step, other);
    // The squared distance is convex along a ray, so Newton's method comes down to its root from above.
    for (let n = 0; n < MAX_STEPS && squared * REACHED > wanted; n++) {
      const slope = metric.slope(points, count, other, 1, columns[led]);
      squared = squaredAt(intensity - (squared - wanted) / slope, other);
    }
    [other, first] = [count, 0];
    moves++;
  }
  return intensity;
}

/** Keeps adding the point of least `price` that is `apart` from all before it, up to each LED's quota. */
export function greedyPacking(
  rays: Rays,
  count: number,
  quotas: readonly number[],
  apart: number,
  price: (spot: Spot) => number,
): Spot[] {
  const points = new Float64Array((count + 1) * rays.metric.size);
  const left = [...quotas];
  let offers = quotas.flatMap((quota, led) => (quota > 0 ? [{ led, intensity: 0 }] : []));
  const spots: Spot[] = [];
  while (spots.length < count) {
    const prices = offers.map(price);
    const chosen = offers[Math.max(0, prices.indexOf(Math.min(...prices)))];
    place(rays, points, spots.length, chosen.led, chosen.intensity);
    spots.push(chosen);
    if (--left[chosen.led] === 0) offers = offers.filter((offer) => offer !== chosen);
    offers = offers.map((offer) => ({
      led: offer.led,
      intensity: lowestFree(rays, points, spots.length, offer, apart, spots.length - 1),
    }));
  }
  return spots;
}
