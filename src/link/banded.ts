import { dot } from '../base/numbers.js';
import { zeros } from './vectors.js';

/** A symmetric positive definite matrix that is zero beyond `reach` places from its diagonal. */
export interface Banded {
  size: number;
  reach: number;
  /** Row i, column j ≤ i, is at `(i + 1) * reach + j`. */
  values: Float64Array;
}

export function zeroBanded(size: number, reach: number): Banded {
  return { size, reach, values: zeros(size * (reach + 1)) };
}

/** Adds weight·vvᵀ, for the vector v that is `atLow` at index `low` and `atHigh` at index `high`. */
export function addPair(
  { reach, values }: Banded,
  weight: number,
  low: number,
  atLow: number,
  high: number,
  atHigh: number,
): void {
  values[(low + 1) * reach + low] += weight * atLow * atLow;
  values[(high + 1) * reach + low] += weight * atLow * atHigh;
  values[(high + 1) * reach + high] += weight * atHigh * atHigh;
}

type Solver = (right: Float64Array) => Float64Array;

/** Overwrites the matrix with its Cholesky factor, and gives the solver of Ax = b. */
export function factorise({ size, reach, values }: Banded): Solver {
  for (let i = 0, row = reach; i < size; i++, row += reach) {
    const first = Math.max(0, i - reach);
    for (let j = first, above = (first + 1) * reach; j <= i; j++, above += reach) {
      let rest = values[row + j];
      for (let k = first; k < j; k++) rest -= values[row + k] * values[above + k];
      values[row + j] = j === i ? Math.sqrt(rest) : rest / values[above + j];
    }
  }
  return (right: Float64Array): Float64Array => {
    const x = zeros(size);
    for (let i = 0, row = reach; i < size; i++, row += reach) {
      let rest = right[i];
      for (let j = Math.max(0, i - reach); j < i; j++) rest -= values[row + j] * x[j];
      x[i] = rest / values[row + i];
    }
    for (let i = size - 1, row = size * reach; i >= 0; i--, row -= reach) {
      const known = x[i] / values[row + i];
      x[i] = known;
      for (let j = Math.max(0, i - reach); j < i; j++) x[j] -= values[row + j] * known;
    }
    return x;
  };
}

/** The solver for A + weight·vvᵀ from the solver for A, by the Sherman–Morrison formula. */
export function withRankOne(solve: Solver, weight: number, v: Float64Array): Solver {
  const image = solve(v);
  const scale = weight / (1 + weight * dot(v, image));
  return (right: Float64Array): Float64Array => {
    const x = solve(right);
    const along = scale * dot(v, x);
    for (let i = 0; i < x.length; i++) x[i] -= along * image[i];
    return x;
  };
}
