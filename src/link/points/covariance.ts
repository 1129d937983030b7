import { InputError } from '../../base/errors.js';
import type { ReceiverNoise } from '../noise.js';

/** Noise whose covariance at the point r is `dark` + diag(growthₙ·rₙ). */
export interface Covariance {
  size: number;
  /** N × N, row by row. */
  dark: Float64Array;
  growth: Float64Array;
  correlated: boolean;
  /** Whether any photodiode's noise grows with its level. */
  grows: boolean;
}

/** Overwrites the lower triangle of the N × N matrix at `at` with its Cholesky factor. */
export function cholesky(matrix: Float64Array, at: number, size: number, least = -Infinity): void {
  for (let i = 0; i < size; i++) {
    const row = at + i * size;
    for (let j = 0; j <= i; j++) {
      const other = at + j * size;
      let rest = matrix[row + j];
      for (let k = 0; k < j; k++) rest -= matrix[row + k] * matrix[other + k];
      matrix[row + j] = j === i ? Math.sqrt(Math.max(least, rest)) : rest / matrix[other + j];
    }
  }
}

/** The covariance in units of the variance `unit`. Throws `InputError` for noise that cannot be. */
export function covarianceOf({ photodiodes, correlation }: ReceiverNoise, unit = 1): Covariance {
  const size = photodiodes.length;
  const silent = photodiodes.findIndex(({ variance }) => !(variance > 0));
  if (silent >= 0)
    throw new InputError(`The noise of photodiode ${silent + 1} must be more than 0.`, 'noise');
  const variances = photodiodes.map(({ variance }) => variance / unit);
  const dark = new Float64Array(size * size).map((_, at) => {
    const [i, j] = [Math.floor(at / size), at % size];
    if (i === j) return variances[i];
    return correlation ? correlation[i]?.[j] * Math.sqrt(variances[i] * variances[j]) : 0;
  });
  const root = dark.slice();
  cholesky(root, 0, size);
  if (!(root[root.length - 1] > 0)) {
    throw new InputError(
      `The noise's correlation must be a positive definite ${size} × ${size} matrix.`,
      'noise',
    );
  }
  const growth = Float64Array.from(photodiodes, ({ varsigma }, n) => variances[n] * varsigma * varsigma);
  return {
    size,
    dark,
    growth,
    correlated: dark.some((value, at) => at % (size + 1) !== 0 && value !== 0),
    grows: growth.some((value) => value > 0),
  };
}
