import { sum } from '../../../base/numbers.js';
import { type Cell, MOSTLY_CLIPPED } from '../../fit/cells.js';
import { type Adc, roundingVariance } from '../../model/adc.js';

export interface NoiseFit {
  sigma: number;
  varsigma: number;
  sigmaError: number;
  varsigmaError: number;
  /** [level, variance] of each cell used. */
  variances: [number, number][];
}

/** Below this, a cell's variance depends on where its level falls between two readings. */
export const RESOLVED_SIGMA_STEPS = 0.5;
// Rounding hides noise much smaller than a count; this floor keeps the model defined.
const LEAST_SIGMA_STEPS = 0.05;

/** Fits variance = σ² + σ²ς² · level to the cells, by reweighted least squares. */
export function fitNoise(cells: Cell[], adc: Adc): NoiseFit {
  const repeated = cells.filter(({ noiseCount }) => noiseCount > 1);
  const clear = repeated.filter(({ censored }) => censored <= MOSTLY_CLIPPED);
  const points = (clear.length > 0 ? clear : repeated).map(({ noiseCount: count, present, meanSquare }) => ({
    x: Math.max(0, present),
    y: (meanSquare * count) / (count - 1),
    dof: count - 1,
  }));
  const rounding = roundingVariance(adc);
  const dof = sum(points.map((point) => point.dof));
  const pooled = sum(points.map((point) => point.dof * point.y)) / dof;

  let line = { dark: pooled, growth: 0, darkError: 0, growthError: 0 };
  for (let round = 0; round < 4; round++) {
    const weights = points.map(
      ({ x, dof }) => dof / (2 * Math.max(rounding, line.dark + line.growth * x) ** 2),
    );
    const total = (term: (x: number, y: number) => number): number =>
      sum(points.map(({ x, y }, i) => weights[i] * term(x, y)));
    const weight = sum(weights);
    const centre = total((x) => x) / weight;
    const spread = Math.max(
      1e-12,
      total((x) => (x - centre) ** 2),
    );
    const growth = total((x, y) => (x - centre) * y) / spread;
    const darkError = Math.sqrt(1 / weight + centre ** 2 / spread);
    line = {
      dark: total((_, y) => y) / weight - growth * centre,
      growth,
      darkError,
      growthError: spread ** -0.5,
    };
  }
  // With no LED above the noise, the levels span nothing that could show growth.
  const spanned = points.some(({ x, dof }) => x * x * dof > 400 * pooled);
  const resolved = pooled - rounding > (RESOLVED_SIGMA_STEPS * adc.step) ** 2;
  if (!spanned || !resolved || line.growth < 3 * line.growthError) {
    line = {
      dark: pooled,
      growth: 0,
      darkError: pooled * Math.sqrt(2 / dof),
      growthError: spanned ? line.growthError : 0,
    };
  }

  const variance = Math.max(line.dark - rounding, (LEAST_SIGMA_STEPS * adc.step) ** 2);
  const varsigma = Math.sqrt(line.growth / variance);
  return {
    sigma: Math.sqrt(variance),
    varsigma,
    sigmaError: Math.sqrt(variance + line.darkError) - Math.sqrt(variance),
    varsigmaError: Math.sqrt((line.growth + line.growthError) / variance) - varsigma,
    variances: points.map(({ x, y }) => [x, y - rounding]),
  };
}
