import { dot } from '../../base/numbers.js';
import type { Gaussians } from './gaussians.js';

const MAX_TURNS = 12;

/** The least positive root of curve·t²/2 + slope·t + height, for a positive height; Infinity if none. */
function firstRoot(curve: number, slope: number, height: number): number {
  const below = Math.sqrt(slope * slope - 2 * curve * height) - slope;
  return below > 0 ? (2 * height) / below : Infinity;
}

function unit(vector: Float64Array): Float64Array {
  const length = Math.sqrt(dot(vector, vector));
  return vector.map((value) => value / length);
}

/**
 * The boundary between a sent label and one rival, in terms of the sent label's standard noise z. The
 * rival is the likelier where the margin |Az + b|²/2 − |z|²/2 + c is below zero. With ς = 0, A is the
 * identity and the boundary is a plane.
 */
export class Boundary {
  private readonly a: Float64Array;
  private readonly b: Float64Array;
  /** The margin, and its gradient Aᵀb, at z = 0. */
  private height = 0;
  private readonly gradient: Float64Array;

  constructor(private readonly gaussians: Gaussians) {
    const { size } = gaussians;
    this.a = new Float64Array(size * size);
    this.b = new Float64Array(size);
    this.gradient = new Float64Array(size);
  }

  between(sent: number, rival: number): this {
    const { a, b, gradient } = this;
    const { size, means, roots, logWidths, correlated } = this.gaussians;
    gradient.fill(0);
    for (let n = 0; n < size; n++) {
      const first = correlated ? 0 : n;
      const row = (rival * size + n) * size;
      let rest = means[sent * size + n] - means[rival * size + n];
      for (let k = first; k < n; k++) rest -= roots[row + k] * b[k];
      b[n] = rest / roots[row + n];
      for (let column = first; column <= n; column++) {
        rest = roots[(sent * size + n) * size + column];
        for (let k = column; k < n; k++) rest -= roots[row + k] * a[k * size + column];
        a[n * size + column] = rest / roots[row + n];
        gradient[column] += a[n * size + column] * b[n];
      }
    }
    this.height = dot(b, b) / 2 + (logWidths[rival] - logWidths[sent]);
    return this;
  }

  /** A length of z below which the rival cannot win. With ς = 0 it is the distance to the boundary. */
  clearance(): number {
    const { a, gradient, height } = this;
    const { size, correlated } = this.gaussians;
    if (height <= 0) return 0;
    let diagonal = 1;
    let others = 0;
    for (let n = 0; n < size; n++) {
      diagonal = Math.min(diagonal, a[n * size + n]);
      for (let k = correlated ? 0 : n; k < n; k++) others += a[n * size + k] ** 2;
    }
    // A shrinks no vector to less than this share of its length.
    const shrink = Math.max(0, diagonal - Math.sqrt(others));
    return firstRoot(shrink * shrink - 1, -Math.sqrt(dot(gradient, gradient)), height);
  }

  /**
   * The points of the boundary that lie nearest z = 0: one towards the rival, and one on the far side if
   * the rival's wider noise wins there too. It is z = 0 itself if the rival wins there.
   */
  nearestPoints(): Float64Array[] {
    const { a, b, height } = this;
    const { size, grows } = this.gaussians;
    if (height <= 0) return [new Float64Array(size)];
    const towards = new Float64Array(size);
    for (let n = 0; n < size; n++) {
      towards[n] = (-b[n] - dot(a.subarray(n * size, n * size + n), towards)) / a[n * size + n];
    }
    const ahead = unit(towards);
    const found = this.approach(ahead);
    if (!grows) return found;
    const behind = this.approach(ahead.map((value) => -value));
    return [...found, ...behind.filter((point) => dot(point, ahead) < 0 || found.length === 0)];
  }

  private times(vector: Float64Array): Float64Array {
    return vector.map((_, n) => dot(vector, this.a.subarray(n * vector.length)));
  }

  /** How far along a unit vector the boundary lies. */
  private crossing(direction: Float64Array): number {
    const image = this.times(direction);
    return firstRoot(dot(image, image) - 1, dot(this.gradient, direction), this.height);
  }

  /** Turns a direction towards the boundary's normal, for as long as that brings the boundary nearer. */
  private approach(start: Float64Array): Float64Array[] {
    const { a, b } = this;
    const { size, grows } = this.gaussians;
    let direction = start;
    let length = this.crossing(direction);
    if (length === Infinity) return [];
    for (let turn = 0, share = 1; grows && turn < MAX_TURNS; turn++) {
      const z = direction.map((value) => value * length);
      const image = this.times(z).map((value, n) => value + b[n]);
      const normal = unit(
        z.map((value, k) => image.reduce((sum, own, n) => sum - a[n * size + k] * own, value)),
      );
      if (dot(normal, direction) > 1 - 1e-5) break;
      const turned = unit(direction.map((value, n) => value + share * (normal[n] - value)));
      const nearer = this.crossing(turned);
      if (nearer < length) [direction, length] = [turned, nearer];
      else share /= 2;
    }
    return [direction.map((value) => value * length)];
  }
}
