import { Random } from '../../src/base/random.js';

/** The inverse of a positive definite matrix and its determinant, by Gauss–Jordan elimination. */
function invert(matrix: number[][]) {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  let determinant = 1;
  for (let i = 0; i < size; i++) {
    const pivot = rows[i][i];
    determinant *= pivot;
    rows[i] = rows[i].map((value) => value / pivot);
    for (let k = 0; k < size; k++) {
      if (k !== i) rows[k] = rows[k].map((value, j) => value - rows[k][i] * rows[i][j]);
    }
  }
  return { inverse: rows.map((row) => row.slice(size)), determinant };
}

export function covarianceAt({ photodiodes, correlation }, point: number[]) {
  return photodiodes.map((a, i) =>
    photodiodes.map((b, j) =>
      i === j
        ? a.variance * (1 + a.varsigma ** 2 * point[i])
        : (correlation?.[i][j] ?? 0) * Math.sqrt(a.variance * b.variance),
    ),
  );
}

/** The function δᵀΣ⁻¹δ of two points, and ln det Σ. */
export function quadraticForm(covariance: number[][]) {
  const { inverse, determinant } = invert(covariance);
  const form = (a: ArrayLike<number>, b: ArrayLike<number>) => {
    let sum = 0;
    for (let i = 0; i < a.length; i++) {
      for (let j = 0; j < a.length; j++) sum += (a[i] - b[i]) * inverse[i][j] * (a[j] - b[j]);
    }
    return sum;
  };
  return { form, logDeterminant: Math.log(determinant) };
}

export const rowsOf = (points: Float64Array, size: number) =>
  Array.from({ length: points.length / size }, (_, i) => [...points.subarray(i * size, (i + 1) * size)]);

/**
 * Sends each label in turn, and compares the samples with every point. The noise's correlation must be the
 * same for all pairs: it is made as one source that all photodiodes share.
 */
export function* plainTrials(points: Float64Array, noise, symbols: number) {
  const rows = rowsOf(points, noise.photodiodes.length);
  const forms = rows.map((row) => quadraticForm(covarianceAt(noise, row)));
  const shared = noise.correlation?.[0][1] ?? 0;
  const random = new Random(77);
  for (let n = 0; n < symbols; n++) {
    const sent = n % rows.length;
    const common = Math.sqrt(shared) * random.gaussian();
    const samples = rows[sent].map((level, k) => {
      const { variance, varsigma } = noise.photodiodes[k];
      const own = Math.sqrt(1 - shared + varsigma ** 2 * level) * random.gaussian();
      return level + Math.sqrt(variance) * (common + own);
    });
    const costs = forms.map(({ form, logDeterminant }, j) => (form(samples, rows[j]) + logDeterminant) / 2);
    yield { sent, samples, costs, decided: costs.indexOf(Math.min(...costs)) };
  }
}
