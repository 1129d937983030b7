import { clamp } from '../../base/numbers.js';
import type { Design } from '../../link/design.js';
import { simplified } from '../../link/scheme/together.js';
import type { BranchCalibration } from './calibration.js';
import type { Codebook } from './epoch.js';
import { supplyDivisors } from './sum.js';

/** An LED's fraction of full light at a fraction of full drive: a monotone cubic through its curve (Fritsch-Carlson). */
export function lightAt({ drives, curves }: BranchCalibration, led: number, drive: number): number {
  const { light } = curves[led - 1];
  const last = drives.length - 1;
  if (last < 2) return drive;
  const secant = (k: number): number => (light[k + 1] - light[k]) / (drives[k + 1] - drives[k]);
  const tangent = (k: number): number => {
    const middle = clamp(k, 1, last - 1);
    const [before, after] = [secant(middle - 1), secant(middle)];
    // The slope of the parabola through three neighbouring points.
    const curvature = (after - before) / (drives[middle + 1] - drives[middle - 1]);
    const slope = before + curvature * (2 * drives[k] - drives[middle - 1] - drives[middle]);
    return clamp(slope, 0, 3 * Math.min(k === last ? after : before, k === 0 ? before : after));
  };
  const k = Math.max(0, drives.findIndex((other) => other >= drive) - 1);
  const width = drives[k + 1] - drives[k];
  const t = (drive - drives[k]) / width;
  const [start, end, chord] = [tangent(k), tangent(k + 1), secant(k)];
  return light[k] + width * t * (start + t * (3 * chord - 2 * start - end + t * (start + end - 2 * chord)));
}

/** The drive code whose light is nearest to the fraction asked for. */
export function codeFor(
  calibration: BranchCalibration,
  led: number,
  fraction: number,
  maxCode: number,
): number {
  const residual = (code: number): number => lightAt(calibration, led, code / maxCode) - fraction;
  let [low, high] = [0, maxCode];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (residual(middle) < 0) low = middle;
    else high = middle;
  }
  return -residual(low) <= residual(high) ? low : high;
}

// Each round of the fixed-point iteration gains a digit or so.
const SAG_ROUNDS = 6;

/** A design's drive codes, predistorted for these curves and for the supply's sag, or else taken to be linear. */
export function codebookOf(given: Design, maxCode: number, calibration?: BranchCalibration): Codebook {
  const design = { ...given, symbols: simplified(given.symbols) };
  const codeAt = (led: number, light: number): number =>
    calibration ? codeFor(calibration, led, light, maxCode) : Math.round(light * maxCode);
  if (design.symbols[0].led !== null)
    return { design, codes: design.symbols.map(({ led, intensity }) => codeAt(led ?? 1, intensity)) };
  const supply = calibration?.sum?.supply ?? [];
  const rows = design.symbols.map(({ intensities = [] }) => {
    let codes = intensities.map((light, m) => light && codeAt(m + 1, light));
    for (let round = 0; supply.some(Boolean) && round < SAG_ROUNDS; round++)
      codes = supplyDivisors(
        codes.map((code) => code / maxCode),
        supply,
      ).map((divisor, m) => intensities[m] && codeAt(m + 1, divisor * intensities[m]));
    return codes;
  });
  return { design, codes: rows.map((row) => Math.max(...row)), drives: rows.flat() };
}
