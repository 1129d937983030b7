import { dot, tabulate } from '../base/numbers.js';
import { gathered, quotients } from './vectors.js';

export interface Slopes {
  slopes: number[];
  /** What they explain, in variances of what they leave. */
  chiSquare: number;
  /** The weighted sum of the squares that are left. */
  left: number;
  /** The χ² by which the fit would worsen if these of them were moved so far, and the others were free. */
  costOf(moves: [index: number, by: number][]): number;
}

// Keeps columns that repeat each other from making the equations singular.
const RIDGE = 1e-9;

/** Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix. */
export function inverseOf(matrix: number[][]): number[][] {
  const rows = matrix.map((row, i) => row.with(i, row[i] * (1 + RIDGE) + 1e-30));
  for (const [i, row] of rows.entries()) {
    const pivot = row[i];
    row[i] = 1;
    for (let j = 0; j < row.length; j++) row[j] /= pivot;
    for (const other of rows) {
      if (other === row) continue;
      const factor = other[i];
      other[i] = 0;
      for (let j = 0; j < row.length; j++) other[j] -= factor * row[j];
    }
  }
  return rows;
}

const times = (matrix: number[][], vector: number[]): number[] =>
  matrix.map((row) => row.reduce((total, value, j) => total + value * vector[j], 0));
const inner = (a: number[], b: number[]): number => times([a], b)[0];

function addByCell(sums: Float64Array, cells: Int32Array, weights: Float64Array, values: Float64Array): void {
  for (let n = 0; n < cells.length; n++) sums[cells[n]] += weights[n] * values[n];
}

/** In place. */
function weighedAbout(
  means: Float64Array,
  cells: Int32Array,
  roots: Float64Array,
  values: Float64Array,
): Float64Array {
  for (let n = 0; n < cells.length; n++) values[n] = roots[n] * (values[n] - means[cells[n]]);
  return values;
}

/** Weighted least squares on any columns, with each cell's mean left free. Slots of no weight cost no time. */
export class Regression {
  readonly count: number;
  private readonly slots: Int32Array;
  private readonly cells: Int32Array;
  private readonly weights: Float64Array;
  private readonly roots: Float64Array;
  private readonly cellWeights: Float64Array;
  private readonly target: Float64Array;
  private readonly energy: number;
  /** Used again by each fit, a row for each column. */
  private readonly prepared: Float64Array[] = [];

  /** @param whiten The filter that the target has been through, and that each column must go through too. */
  constructor(
    target: Float64Array,
    weights: Float64Array,
    { cells, cellCount }: { cells: Int32Array; cellCount: number },
    private readonly whiten: (values: Float64Array) => Float64Array = (values) => values,
  ) {
    const slots = new Int32Array(weights.length);
    let count = 0;
    for (let i = 0; i < weights.length; i++) if (weights[i] > 0) slots[count++] = i;
    this.count = count;
    this.slots = slots.subarray(0, count);
    this.cells = new Int32Array(count);
    this.weights = new Float64Array(count);
    this.roots = new Float64Array(count);
    this.cellWeights = new Float64Array(cellCount);
    for (let n = 0; n < count; n++) {
      this.cells[n] = cells[slots[n]];
      this.weights[n] = weights[slots[n]];
      this.roots[n] = Math.sqrt(this.weights[n]);
      this.cellWeights[this.cells[n]] += this.weights[n];
    }
    this.target = this.aboutCells(target);
    this.energy = dot(this.target, this.target);
  }

  /** The target about its cells' means, times its weights, back among the first so many slots. */
  weighted(length: number): Float64Array {
    const values = new Float64Array(length);
    for (let n = 0; n < this.count && this.slots[n] < length; n++)
      values[this.slots[n]] = this.roots[n] * this.target[n];
    return values;
  }

  on(columns: Float64Array[]): Slopes {
    const prepared = columns.map(
      (column, k) => (this.prepared[k] = this.aboutCells(this.whiten(column), this.prepared[k])),
    );
    const lower = prepared.map((a, i) => tabulate(i + 1, (j) => dot(a, prepared[j])));
    const inverse = inverseOf(lower.map((_, i) => lower.map((_, j) => lower[i][j] ?? lower[j][i])));
    const right = prepared.map((column) => dot(column, this.target));
    const slopes = times(inverse, right);
    const explained = inner(slopes, right);
    const dof = Math.max(1, this.count - this.cellWeights.filter(Boolean).length - columns.length);
    const variance = Math.max(this.energy - explained, 1e-3 * this.energy, 1e-9) / dof;
    return {
      slopes,
      chiSquare: explained / variance,
      left: Math.max(0, this.energy - explained),
      costOf(moves) {
        const by = moves.map(([, size]) => size);
        return (
          inner(by, times(inverseOf(moves.map(([i]) => moves.map(([j]) => inverse[i][j]))), by)) / variance
        );
      },
    };
  }

  private aboutCells(values: Float64Array, spare?: Float64Array): Float64Array {
    const { slots, cells, weights, roots, cellWeights } = this;
    const means = new Float64Array(cellWeights.length);
    const result = gathered(values, slots, spare);
    addByCell(means, cells, weights, result);
    return weighedAbout(quotients(means, cellWeights), cells, roots, result);
  }
}
