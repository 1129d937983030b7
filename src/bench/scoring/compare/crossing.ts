/**
 * Where a BER curve, known at a few powers, falls through a given BER. Around a power P₀, with t = P/P₀ − 1,
 *
 *     ln BER = level + slope·t + square·t² + W(t),
 *
 * where W's third derivative is white noise. That is a quintic smoothing spline as a Gaussian process, so its
 * variance covers both the counts and the curve's unknown shape between points.
 */
import { clamp, dot, sum } from '../../../base/numbers.js';
import { factorise, zeroBanded } from '../../../link/banded.js';

export interface CurvePoint {
  power: number;
  ber: number;
  /** The standard error of ln BER. */
  logError: number;
}

export interface Crossing {
  power: number;
  /** The standard error of ln power. */
  logError: number;
}

type Fit = Record<'level' | 'slope' | 'levelVariance' | 'slopeVariance', number>;

// Over Gaussian noise, ln BER is locally straight in P^γ, for some γ from 0 to 2. As shares of the slope, that
// puts the square's coefficient within ±0.5, and W's intensity near 1.
const SQUARE_SPREAD = 0.35;
// A knee or a floor bends more sharply, so both are also tried at these multiples, with odds of 1/r³.
const ROUGHNESS = [1, 2, 4, 8, 16, 32];
const RARITY = 3;
// Points further from the crossing than this say nothing more about it.
const POINTS_EACH_SIDE = 8;
const FARTHEST_RATIO = 3;
// Keeps the covariance positive definite where exact points coincide.
const JITTER = 1e-9;
const STEPS = 6;
// A slope must stand this many standard errors from level before an error in BER converts to one in power.
const CLEAR_SLOPE = 2;
// Standard errors between two points. The highest and lowest of a level curve often differ by three.
const CLEAR_CHANGE = 5;

/** The covariance of square·t² + W(t) at two values of t, for a slope of 1. */
function bendCovariance(s: number, t: number): number {
  const [near, far] = [Math.min(Math.abs(s), Math.abs(t)), Math.max(Math.abs(s), Math.abs(t))];
  const wiener = s * t > 0 ? (near ** 3 * (10 * far ** 2 - 5 * far * near + near ** 2)) / 120 : 0;
  return (SQUARE_SPREAD * s * t) ** 2 + wiener;
}

/** Generalised least squares. `deviance` is −2 ln of the marginal likelihood, up to a constant. */
function fitAtScale(points: CurvePoint[], centre: number, scale: number): Fit & { deviance: number } {
  const t = Float64Array.from(points, ({ power }) => power / centre - 1);
  const y = Float64Array.from(points, ({ ber }) => Math.log(ber));
  const ones = t.map(() => 1);
  const { size, reach, values } = zeroBanded(t.length, t.length - 1);
  const at = (i: number, j: number): number => (i + 1) * reach + j;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) values[at(i, j)] = scale ** 2 * bendCovariance(t[i], t[j]);
    values[at(i, i)] += points[i].logError ** 2 + JITTER * (1 + values[at(i, i)]);
  }
  const solve = factorise({ size, reach, values });
  const [byOne, byT] = [solve(ones), solve(t)];
  const [a, b, c] = [dot(byOne, ones), dot(byOne, t), dot(byT, t)];
  const determinant = a * c - b * b;
  const level = (c * dot(byOne, y) - b * dot(byT, y)) / determinant;
  const slope = (a * dot(byT, y) - b * dot(byOne, y)) / determinant;
  const left = y.map((value, i) => value - level - slope * t[i]);
  return {
    level,
    slope,
    levelVariance: c / determinant,
    slopeVariance: a / determinant,
    deviance:
      dot(left, solve(left)) + sum(t.map((_, i) => 2 * Math.log(values[at(i, i)]))) + Math.log(determinant),
  };
}

/** The fits at every roughness, averaged by how well each explains the points. */
function fitAround(points: CurvePoint[], centre: number, steepness: number): Fit {
  const fits = ROUGHNESS.map((roughness) => fitAtScale(points, centre, roughness * steepness));
  const least = Math.min(...fits.map(({ deviance }) => deviance));
  const weights = fits.map(({ deviance }, i) => Math.exp((least - deviance) / 2) / ROUGHNESS[i] ** RARITY);
  const average = (of: (fit: Fit) => number): number =>
    sum(fits.map((fit, i) => weights[i] * of(fit))) / sum(weights);
  const [level, slope] = [average((fit) => fit.level), average((fit) => fit.slope)];
  return {
    level,
    slope,
    levelVariance: average((fit) => fit.levelVariance + (fit.level - level) ** 2),
    slopeVariance: average((fit) => fit.slopeVariance + (fit.slope - slope) ** 2),
  };
}

/** The curve up to where it rises again, as when the ADC clips. Empty if it is level within chance. */
function fallingBranch(curve: CurvePoint[]): CurvePoint[] {
  const least = Math.min(...curve.map(({ ber }) => ber));
  const lowest = curve.findIndex(({ ber }) => ber === least);
  const clearlyHigher = ({ ber, logError }: CurvePoint): boolean =>
    Math.log(ber / least) > CLEAR_CHANGE * Math.hypot(logError, curve[lowest].logError);
  if (!curve.slice(0, lowest).some(clearlyHigher)) return [];
  return curve.slice(lowest).some(clearlyHigher) ? curve.slice(0, lowest + 1) : curve;
}

/**
 * The crossing, or null unless two points lie either side of it and the curve clearly falls there.
 * @param curve By rising power, with no BER of zero.
 */
export function findCrossing(curve: CurvePoint[], ber: number): Crossing | null {
  const falling = fallingBranch(curve);
  const after = falling.findIndex((point, i) => i > 0 && falling[i - 1].ber >= ber && point.ber <= ber);
  if (after < 0) return null;
  const [left, right] = [falling[after - 1].power, falling[after].power];
  const points = falling
    .slice(Math.max(0, after - POINTS_EACH_SIDE), after + POINTS_EACH_SIDE)
    .filter(({ power }) => power > left / FARTHEST_RATIO && power < right * FARTHEST_RATIO);
  const [least, greatest] = [points[0].power, points[points.length - 1].power];
  let power = Math.sqrt(left * right);
  let fit = fitAround(points, power, Math.log(ber));
  for (let step = 0; step < STEPS; step++) {
    const shift = clamp((Math.log(ber) - fit.level) / fit.slope, -0.5, 0.5);
    power = clamp(power * (1 + shift), least, greatest);
    fit = fitAround(points, power, fit.slope);
  }
  if (!(-fit.slope > CLEAR_SLOPE * Math.sqrt(fit.slopeVariance))) return null;
  return { power, logError: Math.sqrt(fit.levelVariance) / -fit.slope };
}
