import { dot } from '../../base/numbers.js';
import type { Gaussians } from './gaussians.js';

const MAX_TURNS = 12;
/** A boundary this many deviations further than another holds none of the errors. */
const FAR_BEHIND = 5;

/** The least positive root of curve·t²/2 + slope·t + height, for a positive height; Infinity if none. */
function firstRoot(curve: number, slope: number, height: number): number {
  const below = Math.sqrt(slope * slope - 2 * curve * height) - slope;
  return below > 0 ? (2 * height) / below : Infinity;
}

/** Scales a vector to a length, in place. */
function stretch(vector: Float64Array, length: number): Float64Array {
  const factor = length / Math.sqrt(dot(vector, vector));
  for (let n = 0; n < vector.length; n++) vector[n] *= factor;
  return vector;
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
  /** A times the direction last tried. */
  private readonly image: Float64Array;

  constructor(private readonly gaussians: Gaussians) {
    const { size } = gaussians;
    this.a = new Float64Array(size * size);
    this.b = new Float64Array(size);
    this.gradient = new Float64Array(size);
    this.image = new Float64Array(size);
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
      let rest = -b[n];
      for (let k = 0; k < n; k++) rest -= a[n * size + k] * towards[k];
      towards[n] = rest / a[n * size + n];
    }
    const ahead = stretch(towards, 1);
    const behind = stretch(ahead.slice(), -1);
    const [near, far] = [this.crossing(ahead), this.crossing(behind)];
    const found = near < Infinity ? [this.approach(ahead.slice())] : [];
    if (!grows || !(far < near + FAR_BEHIND)) return found;
    const other = this.approach(behind);
    return found.length === 0 || dot(other, ahead) < 0 ? [...found, other] : found;
  }

  /** How far along a unit vector the boundary lies. */
  private crossing(direction: Float64Array): number {
    const { a, image } = this;
    const { size, correlated } = this.gaussians;
    for (let n = 0; n < size; n++) {
      image[n] = 0;
      for (let k = correlated ? 0 : n; k <= n; k++) image[n] += a[n * size + k] * direction[k];
    }
    return firstRoot(dot(image, image) - 1, dot(this.gradient, direction), this.height);
  }

  /** Turns a unit vector towards the boundary's normal for as long as that brings the boundary nearer, and extends it there. */
  private approach(direction: Float64Array): Float64Array {
    const { a, b, image } = this;
    const { size, grows, correlated } = this.gaussians;
    const turned = new Float64Array(size);
    let length = this.crossing(direction);
    for (let turn = 0, share = 1; grows && turn < MAX_TURNS; turn++) {
      for (let k = 0; k < size; k++) {
        turned[k] = length * direction[k];
        for (let n = k; n < (correlated ? size : k + 1); n++)
          turned[k] -= a[n * size + k] * (length * image[n] + b[n]);
      }
      if (dot(stretch(turned, 1), direction) > 1 - 1e-4) break;
      for (let n = 0; n < size; n++) turned[n] = direction[n] + share * (turned[n] - direction[n]);
      if (this.crossing(stretch(turned, 1)) < length) direction.set(turned);
      else share /= 2;
      length = this.crossing(direction);
    }
    return stretch(direction, length);
  }
}
