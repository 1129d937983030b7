import { sum } from '../../../base/numbers.js';
import { chiSquareTail } from '../../../base/special.js';
import { type Cell, MOSTLY_CLIPPED } from '../../fit/cells.js';
import type { LedCurve } from '../../model/calibration.js';

export interface CurveFit {
  gain: number;
  gainError: number;
  curve: LedCurve;
}

interface Fit {
  levels: number[];
  /** The variance of the level at full drive. */
  variance: number;
  chiSquare: number;
}

const HIGHEST_DEGREE = 5;
const DEAD_ERRORS = 5;

/** Weighted least-squares polynomials through the origin, of degree 1 upwards, from Gram-Schmidt on the drives. */
function polynomials(drives: number[], levels: number[], weights: number[], most: number): Fit[] {
  const inner = (a: number[], b: number[]): number => sum(weights.map((weight, k) => weight * a[k] * b[k]));
  const basis: number[][] = [];
  const fits: Fit[] = [];
  let fit: Fit = { levels: drives.map(() => 0), variance: 0, chiSquare: inner(levels, levels) };
  for (let degree = 1; degree <= most; degree++) {
    let term = drives.map((drive) => drive ** degree);
    for (const earlier of basis) {
      const overlap = inner(term, earlier);
      term = term.map((value, k) => value - overlap * earlier[k]);
    }
    const norm = Math.sqrt(inner(term, term));
    const unit = term.map((value) => value / norm);
    const size = inner(levels, unit);
    basis.push(unit);
    fit = {
      levels: fit.levels.map((level, k) => level + size * unit[k]),
      variance: fit.variance + unit[unit.length - 1] ** 2,
      chiSquare: Math.max(0, fit.chiSquare - size * size),
    };
    fits.push(fit);
  }
  return fits;
}

/** The lowest degree that explains the points, and that no higher one clearly betters. */
function simplest(fits: Fit[], points: number): Fit | undefined {
  const bettered = (fit: Fit, i: number): boolean =>
    fits.some((other, j) => j > i && chiSquareTail(fit.chiSquare - other.chiSquare, j - i) < 1e-4);
  return fits.find(
    (fit, i) => !bettered(fit, i) && (points <= i + 1 || chiSquareTail(fit.chiSquare, points - i - 1) > 1e-5),
  );
}

/** Past the last unclipped point, only a line or a parabola can be trusted; anything else goes on straight. */
function extended(levels: number[], drives: number[], last: number): number[] {
  const from = Math.max(-1, last - 3);
  const slope = (levels[last] - (levels[from] ?? 0)) / (drives[last] - (drives[from] ?? 0));
  return levels.map((level, k) => (k <= last ? level : levels[last] + slope * (drives[k] - drives[last])));
}

/**
 * One LED's gain and output curve: the simplest polynomial that fits, or else the measured points themselves.
 * @param errors The standard error of each cell's mean.
 * @param darkError That of darkness, which all the cells share.
 */
export function fitCurve(cells: Cell[], drives: number[], errors: number[], darkError: number): CurveFit {
  const measured = cells.map(({ level }) => level);
  const usable = cells.map(({ count, ceiled }, k) => count > 0 && (k === 0 || ceiled <= MOSTLY_CLIPPED));
  const weights = errors.map((error, k) => (usable[k] ? error ** -2 : 0));
  const points = usable.filter(Boolean).length;
  const last = usable.lastIndexOf(true);
  const fits = polynomials(drives, measured, weights, Math.max(1, Math.min(HIGHEST_DEGREE, points - 2)));
  const fit = simplest(fits, points) ?? { levels: measured, variance: errors[last] ** 2, chiSquare: 0 };
  const fitted = fits.slice(0, 2).includes(fit) ? fit.levels : extended(fit.levels, drives, last);

  let highest = 0;
  const rising = fitted.map((level) => (highest = Math.max(highest, level)));
  const [line] = fits;
  const lit =
    line.levels[drives.length - 1] > DEAD_ERRORS * Math.sqrt(line.variance + 2 * darkError ** 2) &&
    highest > 0;
  const light = lit ? rising.map((level) => level / highest) : drives;
  const departures = light.map((fraction, k) => fraction - drives[k]);
  const firstClipped = cells.findIndex(({ ceiled }) => ceiled > 0);
  return {
    gain: lit ? highest : 0,
    gainError: Math.sqrt(fit.variance + 2 * darkError ** 2),
    curve: {
      light: [0, ...light],
      measured: [0, ...measured],
      uncertainty: [darkError, ...errors],
      bend: fit === line ? 0 : departures.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)),
      unclippedDrive: firstClipped < 0 ? 1 : drives[Math.max(0, firstClipped - 2)],
    },
  };
}
