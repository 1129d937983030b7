import { dot } from '../base/numbers.js';
import { addPair, factorise, withRankOne } from './banded.js';
import { type Allowance, spending } from './budget.js';
import { minDistance } from './distance.js';
import { centre } from './newton.js';
import { softMinimum, softMinimumSlopes } from './soft-minimum.js';

/** ρ and ρ_stop, each times the minimum distance. The distance ends within about 1/RHO_STOP of its best. */
const RHO_START = 2;
const RHO_STOP = 20_000;
const MAX_DOUBLINGS = 40;
/** Newton's method stops when it expects to gain less than this many times μ. */
const CENTRED = 1e-3;

/** Maximise softMinimum + μ·Σ ln(slack), over the gaps between levels, the caps and the budget. */
interface Subproblem extends Allowance {
  varsigma: number;
  rho: number;
  mu: number;
}

/** Not a finite number outside the feasible set. */
function merit(problem: Subproblem, levels: Float64Array): number {
  const { caps, total, varsigma, rho, mu } = problem;
  let barrier = Math.log(total - spending(problem, levels));
  levels.forEach((level, i) => {
    barrier += Math.log(i > 0 ? level - levels[i - 1] : level) + Math.log1p(-level / caps[i]);
  });
  return Number.isFinite(barrier) ? softMinimum(levels, varsigma, rho).value + mu * barrier : -Infinity;
}

/** The Hessian is banded but for two terms of rank one, so a step takes time in proportion to 2^K. */
function newtonStep(problem: Subproblem, levels: Float64Array): { step: Float64Array; gain: number } {
  const { costs, caps, total, varsigma, rho, mu } = problem;
  const { gradient, curvature } = softMinimumSlopes(levels, varsigma, rho);
  const unspent = total - spending(problem, levels);
  const budgetSlope = costs.map((cost) => cost / unspent);
  const ascent = gradient.map((slope, i) => slope - mu * budgetSlope[i]);
  levels.forEach((level, i) => {
    const away = 1 / (i > 0 ? level - levels[i - 1] : level);
    const toCap = 1 / (caps[i] - level);
    ascent[i] += mu * (away - toCap);
    if (i > 0) ascent[i - 1] -= mu * away;
    addPair(curvature, mu, Math.max(0, i - 1), i > 0 ? -away : 0, i, away);
    addPair(curvature, mu, i, 0, i, toCap);
  });
  const step = withRankOne(withRankOne(factorise(curvature), mu, budgetSlope), -rho, gradient)(ascent);
  return { step, gain: dot(step, ascent) };
}

/** A strictly feasible start, in which each gap takes an equal share of the budget or of the cap. */
function interiorPoint({ costs, caps, total }: Allowance): Float64Array {
  const levels = new Float64Array(costs.length);
  for (let i = levels.length - 1, costAbove = 0; i >= 0; i--) {
    costAbove += costs[i];
    levels[i] = Math.min(total / costAbove, caps[i]) / (levels.length + 1);
  }
  for (let i = 1; i < levels.length; i++) levels[i] += levels[i - 1];
  return levels;
}

/**
 * Algorithm 2: maximises the soft minimum of the distances by a log-barrier interior-point method,
 * doubling ρ until ρ_stop. The barrier's weight μ falls as 1/ρ, so that its error shrinks with that of the
 * soft minimum. Two levels cannot pass each other, so they keep the order given, in which caps must not fall.
 */
export function precodedLevels(allowed: Allowance, varsigma: number): Float64Array {
  let levels = interiorPoint(allowed);
  // Of symbols that share a cap only the highest can reach it; barriers on the rest would just hold them down.
  const caps = allowed.caps.map((cap, i) => (cap === allowed.caps[i + 1] ? Infinity : cap));
  let rho = RHO_START / minDistance(levels, varsigma);
  for (let n = 0; n < MAX_DOUBLINGS && rho * minDistance(levels, varsigma) < RHO_STOP; n++, rho *= 2) {
    const problem = { ...allowed, caps, varsigma, rho, mu: 1 / (rho * levels.length) };
    levels = centre(
      { merit: (at) => merit(problem, at), step: (at) => newtonStep(problem, at) },
      levels,
      CENTRED * problem.mu,
    );
  }
  // An interior point stops just short of its limits, and scaling up only widens every distance.
  const room = levels.reduce(
    (least, level, i) => Math.min(least, allowed.caps[i] / level),
    allowed.total / spending(allowed, levels),
  );
  return levels.map((level) => level * room);
}
