import { pamIntensity } from '../mapping.js';
import { covarianceOf } from '../points/covariance.js';
import { leastVariance, Metric } from '../points/metric.js';
import type { Link } from '../scheme/rule.js';
import type { Rays, Spot } from './rays.js';
import { bestPacking } from './search.js';
import { widened } from './widen.js';

/** The packings last found. A sweep asks for the same one at every power, unless ς or a peak sets a scale. */
const recent = new Map<string, Spot[]>();
const KEPT = 16;

/** The link with its power and its strongest LED scaled to 1. */
function raysOf({ channel, gains, noise, power, budget, peak }: Link): Rays {
  const strongest = Math.max(...gains);
  const covariance = covarianceOf(noise, leastVariance(noise));
  return {
    columns: gains.map((_, led) => Float64Array.from(channel, (row) => row[led] / strongest)),
    gains: gains.map((gain) => gain / strongest),
    costs: gains.map((gain) => (budget === 'transmit' ? 1 : gain / strongest)),
    peak: peak / power,
    metric: new Metric({
      ...covariance,
      growth: covariance.growth.map((value) => value * strongest * power),
    }),
    work: 0,
    mostWork: Infinity,
  };
}

/** Plain PAM of these orders, at a power of 1. */
export function pamSpots(orders: readonly number[]): Spot[] {
  return orders.flatMap((order, led) =>
    Array.from({ length: order }, (_, step) => ({ led, intensity: pamIntensity(step, order, 1) })),
  );
}

/**
 * The best packing found of 2^K symbols, with intensities in units of the power.
 * @param quotas The most symbols that each LED may take.
 * @param starts Packings that it must not fall short of.
 */
export function pack(link: Link, quotas: readonly number[], starts: Spot[][]): Spot[] {
  const rays = raysOf(link);
  const key = JSON.stringify([rays.columns, rays.costs, rays.peak, rays.metric.covariance, quotas, starts]);
  const spots = recent.get(key) ?? widened(rays, bestPacking(rays, 2 ** link.bits, quotas, starts));
  recent.set(key, spots);
  for (const old of [...recent.keys()].slice(0, -KEPT)) recent.delete(old);
  return spots;
}
