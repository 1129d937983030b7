import { carve } from '../../base/slab.js';
import type { ReceiverNoise } from '../noise.js';
import { cholesky, covarianceOf } from './covariance.js';
import { pointGroups } from './metric.js';

/** The distribution of the N samples under each label: its point plus L·z, for N standard Gaussians z. */
export class Gaussians {
  /** N. */
  readonly size: number;
  /** 2^K. */
  readonly count: number;
  readonly correlated: boolean;
  readonly grows: boolean;
  readonly means: Float64Array;
  /** Each label's L, N × N and lower triangular. */
  readonly roots: Float64Array;
  /** Each label's ln det L. */
  readonly logWidths: Float64Array;
  /** The lowest label whose point coincides with each label's. It wins all their samples. */
  readonly owners: Uint16Array;
  /** One over the diagonal of each L. */
  private readonly scales: Float64Array;
  private readonly whitened: Float64Array;

  constructor(points: Float64Array, noise: ReceiverNoise) {
    const { size, dark, growth, correlated, grows } = covarianceOf(noise);
    const count = points.length / size;
    this.size = size;
    this.count = count;
    this.correlated = correlated;
    this.grows = grows;
    this.owners = new Uint16Array(count);
    for (const group of pointGroups(points, size)) for (const label of group) this.owners[label] = group[0];
    this.means = carve(Float64Array, points.length);
    this.roots = carve(Float64Array, count * size * size);
    this.logWidths = carve(Float64Array, count);
    this.scales = carve(Float64Array, count * size);
    this.whitened = new Float64Array(size);
    for (let label = 0; label < count; label++) {
      const at = label * size * size;
      for (let n = 0; n < size; n++) this.means[label * size + n] = points[this.owners[label] * size + n];
      if (grows || label === 0) {
        this.roots.set(dark, at);
        for (let n = 0; n < size; n++)
          this.roots[at + n * size + n] += growth[n] * Math.max(0, this.means[label * size + n]);
        cholesky(this.roots, at, size);
        for (let n = 0; n < size; n++) this.logWidths[label] += Math.log(this.roots[at + n * size + n]);
      } else {
        for (let k = 0; k < size * size; k++) this.roots[at + k] = this.roots[k];
        this.logWidths[label] = this.logWidths[0];
      }
      for (let n = 0; n < size; n++) this.scales[label * size + n] = 1 / this.roots[at + n * size + n];
    }
  }

  /** Writes the samples that a label gives under the standard noise z. */
  receive(label: number, z: Float64Array, samples: Float64Array): void {
    const { size, means, roots, correlated } = this;
    for (let n = 0, row = label * size; n < size; n++, row++) {
      let sample = means[row];
      for (let k = correlated ? 0 : n; k <= n; k++) sample += roots[row * size + k] * z[k];
      samples[n] = sample;
    }
  }

  /** The squared distance from the N samples at `at` to a label's point, in its noise. The sum stops once past `limit`. */
  square(label: number, samples: Float64Array | Float32Array, at: number, limit = Infinity): number {
    const { size, means, scales, roots, whitened, correlated } = this;
    let square = 0;
    for (let n = 0, row = label * size; n < size && square <= limit; n++, row++) {
      let rest = samples[at + n] - means[row];
      if (correlated) for (let k = 0; k < n; k++) rest -= roots[row * size + k] * whitened[k];
      const z = rest * scales[row];
      whitened[n] = z;
      square += z * z;
    }
    return square;
  }

  /** Writes that for every label. */
  squares(samples: Float64Array, at: number, squares: Float64Array): void {
    const { size, means, scales } = this;
    if (size > 1)
      for (let label = 0; label < squares.length; label++) squares[label] = this.square(label, samples, at);
    else
      for (let label = 0; label < squares.length; label++)
        squares[label] = ((samples[at] - means[label]) * scales[label]) ** 2;
  }

  /** −ln p(samples | label), less a constant. The sum stops once it has passed `limit`. */
  cost(label: number, samples: Float64Array, at: number, limit: number): number {
    const width = this.logWidths[label];
    return width + 0.5 * this.square(label, samples, at, 2 * (limit - width));
  }
}
