import { coincide, levelGroups, minDistance } from '../distance.js';
import type { ReceiverNoise } from '../noise.js';
import { type Covariance, cholesky, covarianceOf } from './covariance.js';

/** Whether two points of a list differ by rounding alone. */
function samePoint(points: Float64Array, size: number, i: number, j: number): boolean {
  for (let n = 0; n < size; n++) {
    const a = points[i * size + n];
    const b = points[j * size + n];
    if (!(coincide(a, b) && coincide(b, a))) return false;
  }
  return true;
}

/** The labels, with those whose points coincide together in one group, lowest label first. */
export function pointGroups(points: Float64Array, size: number): number[][] {
  if (size === 1) return levelGroups(points);
  const groups: number[][] = [];
  for (let label = 0; label < points.length / size; label++) {
    const group = groups.find((members) => samePoint(points, size, members[0], label));
    if (group) group.push(label);
    else groups.push([label]);
  }
  return groups;
}

/** The least σ², in whose units distances are measured. */
export function leastVariance({ photodiodes }: ReceiverNoise): number {
  return Math.min(...photodiodes.map(({ variance }) => variance));
}

/**
 * The distance √(δᵀΣ⁻¹δ) between points a and b, where δ = a − b, and Σ is the noise's covariance at
 * max(a, b) over the least σ². For alike, independent photodiodes it is √Σₙ δₙ²/(1 + ς²·max(aₙ, bₙ)).
 */
export class Metric {
  readonly size: number;
  /** Σ⁻¹δ for the pair last measured. */
  private readonly solved: Float64Array;
  private readonly root: Float64Array;

  constructor(readonly covariance: Covariance) {
    this.size = covariance.size;
    this.solved = new Float64Array(this.size);
    this.root = covariance.dark.slice();
    cholesky(this.root, 0, this.size);
  }

  static of(noise: ReceiverNoise): Metric {
    return new Metric(covarianceOf(noise, leastVariance(noise)));
  }

  /** The squared distance between points i and j of a list. */
  squared(points: Float64Array, i: number, j: number): number {
    const { size, solved } = this;
    const { dark, growth, correlated } = this.covariance;
    if (correlated) return this.squaredIfCorrelated(points, i, j);
    let sum = 0;
    for (let n = 0; n < size; n++) {
      const a = points[i * size + n];
      const b = points[j * size + n];
      // The greater of the two, without a branch.
      const level = (a + b + Math.abs(a - b)) / 2;
      solved[n] = (a - b) / (dark[n * size + n] + growth[n] * level);
      sum += (a - b) * solved[n];
    }
    return sum;
  }

  private squaredIfCorrelated(points: Float64Array, i: number, j: number): number {
    const { size, solved, root } = this;
    const { dark, growth, grows } = this.covariance;
    if (grows) {
      for (let n = 0; n < size; n++) {
        for (let k = 0; k <= n; k++) root[n * size + k] = dark[n * size + k];
        root[n * size + n] += growth[n] * Math.max(points[i * size + n], points[j * size + n]);
      }
      cholesky(root, 0, size);
    }
    let sum = 0;
    for (let n = 0; n < size; n++) {
      let rest = points[i * size + n] - points[j * size + n];
      for (let k = 0; k < n; k++) rest -= root[n * size + k] * solved[k];
      solved[n] = rest / root[n * size + n];
      sum += solved[n] * solved[n];
    }
    for (let n = size - 1; n >= 0; n--) {
      for (let k = n + 1; k < size; k++) solved[n] -= root[k * size + n] * solved[k];
      solved[n] /= root[n * size + n];
    }
    return sum;
  }

  /**
   * How fast the squared distance just measured grows as one of its points moves along a vector.
   * @param side 1 to move point i, and −1 to move point j.
   */
  slope(points: Float64Array, i: number, j: number, side: number, along: Float64Array): number {
    const { size, solved } = this;
    const { growth } = this.covariance;
    let sum = 0;
    for (let n = 0; n < size; n++) {
      const brighter = side * (points[i * size + n] - points[j * size + n]) > 0;
      sum += along[n] * solved[n] * (2 * side - (brighter ? growth[n] * solved[n] : 0));
    }
    return sum;
  }

  /** The length of a vector in the noise of darkness, where it is longest. */
  speed(vector: Float64Array): number {
    const { size, covariance } = this;
    const pair = new Float64Array(2 * size);
    pair.set(vector);
    if (!covariance.grows) return Math.sqrt(this.squared(pair, 0, 1));
    return new Metric({ ...covariance, growth: new Float64Array(size), grows: false }).speed(vector);
  }

  /** 0 for points that coincide. */
  distance(points: Float64Array, i: number, j: number): number {
    return samePoint(points, this.size, i, j) ? 0 : Math.sqrt(this.squared(points, i, j));
  }

  /** The least distance over all pairs. */
  least(points: Float64Array): number {
    let [least, first, second] = [Infinity, 0, 0];
    for (let i = 1; i < points.length / this.size; i++) {
      for (let j = 0; j < i; j++) {
        const squared = this.squared(points, i, j);
        if (squared < least) [least, first, second] = [squared, i, j];
      }
    }
    return this.distance(points, first, second);
  }
}

/** The least distance over all pairs of points, for any number of photodiodes. */
export function minPointDistance(points: Float64Array, noise: ReceiverNoise): number {
  const [first, ...others] = noise.photodiodes;
  return others.length === 0 ? minDistance(points, first.varsigma) : Metric.of(noise).least(points);
}
