import { dot, sum } from '../../base/numbers.js';
import { addPair, factorise, withRankOne, zeroBanded } from '../banded.js';
import { type Ascent, centre } from '../newton.js';
import { zeros } from '../vectors.js';
import { NearPairs } from './near-pairs.js';
import { fitted, type Packing, type Rays } from './rays.js';

/** ρ_stop, times the minimum distance. */
const RHO_STOP = 20_000;
const MAX_DOUBLINGS = 30;
/** Newton's method stops when it expects to gain less than this, over ρ. */
const CENTRED = 0.02;

/** Maximises the soft minimum + μ·Σ ln(slack), over zero, the peak and the budget. */
function subproblem(rays: Rays, leds: number[], pairs: NearPairs, rho: number): Ascent {
  const { metric, columns, peak } = rays;
  const costs = zeros(leds.length);
  for (let i = 0; i < leds.length; i++) costs[i] = rays.costs[leds[i]];
  const total = sum(costs);
  const mu = 1 / (rho * leds.length);
  let measured: Float64Array | undefined;

  const merit = (at: Float64Array): number => {
    let barrier = Math.log(total - dot(costs, at));
    for (let i = 0; i < at.length; i++)
      barrier += at[i] > 0 ? Math.log(at[i] * (1 - at[i] / peak)) : -Infinity;
    if (!Number.isFinite(barrier)) return -Infinity;
    measured = at;
    return pairs.softMinimum(at, rho) + mu * barrier;
  };

  const step = (at: Float64Array): { step: Float64Array; gain: number } => {
    if (rays.work > rays.mostWork) return { step: zeros(at.length), gain: 0 };
    if (measured !== at) pairs.softMinimum(at, rho);
    const { lows, highs, shares, points } = pairs;
    let reach = 1;
    for (let k = 0; k < lows.length; k++) if (shares[k] > 0) reach = Math.max(reach, highs[k] - lows[k]);
    const gradient = zeros(at.length);
    const curvature = zeroBanded(at.length, reach);
    for (let k = 0; k < lows.length; k++) {
      if (shares[k] === 0) continue;
      const low = lows[k];
      const high = highs[k];
      const twice = 2 * Math.sqrt(metric.squared(points, low, high)) || Infinity;
      const lowSlope = metric.slope(points, low, high, 1, columns[leds[low]]) / twice;
      const highSlope = metric.slope(points, low, high, -1, columns[leds[high]]) / twice;
      gradient[low] += shares[k] * lowSlope;
      gradient[high] += shares[k] * highSlope;
      addPair(curvature, rho * shares[k], low, lowSlope, high, highSlope);
    }
    const unspent = total - dot(costs, at);
    const budgetSlope = zeros(at.length);
    const ascent = zeros(at.length);
    for (let i = 0; i < at.length; i++) {
      const away = 1 / at[i];
      const toPeak = 1 / (peak - at[i]);
      addPair(curvature, mu, i, 0, i, Math.sqrt(away * away + toPeak * toPeak));
      budgetSlope[i] = costs[i] / unspent;
      ascent[i] = gradient[i] + mu * (away - toPeak - budgetSlope[i]);
    }
    rays.work += 3 * lows.length + at.length * (20 + (reach * reach) / 30) + 300;
    const found = withRankOne(withRankOne(factorise(curvature), mu, budgetSlope), -rho, gradient)(ascent);
    return { step: found, gain: dot(found, ascent) };
  };
  return { merit, step };
}

/**
 * Algorithm 2 on rays: the soft minimum is maximised by a log-barrier interior-point method, and ρ is
 * doubled until ρ_stop. It finds the best packing near its start, and gives up once that cannot beat `rival`.
 *
 * @param sharpness The first ρ, times the distance expected. The lower it is, the further points can travel.
 */
export function polished(rays: Rays, start: Packing, sharpness: number, rival = 0): Packing {
  const { gains } = rays;
  const expected = Math.max(start.distance, rival);
  // In order of brightness, near pairs have near indices, and the Hessian is banded.
  const spots = start.spots.toSorted((a, b) => gains[a.led] * a.intensity - gains[b.led] * b.intensity);
  const leds = spots.map(({ led }) => led);
  const inside = 0.5 / sharpness;
  let at: Float64Array = Float64Array.from(
    spots,
    ({ led, intensity }) => (1 - inside) * intensity + (inside / 2) * Math.min(1, expected / gains[led]),
  );
  const pairs = new NearPairs(rays, leds);
  for (let n = 0, rho = sharpness / expected; n < MAX_DOUBLINGS; n++, rho *= 2) {
    at = centre(subproblem(rays, leds, pairs, rho), at, CENTRED / rho);
    pairs.softMinimum(at, rho);
    // The mean is the value of the dual problem, but for the barrier's 1/ρ or so.
    if (pairs.mean + 1.5 / rho < rival) return start;
    if (rho * pairs.least >= RHO_STOP || rays.work > rays.mostWork) break;
  }
  const found = fitted(
    rays,
    leds.map((led, i) => ({ led, intensity: at[i] })),
  );
  return found.distance > start.distance ? found : start;
}
