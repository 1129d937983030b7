import { Boundary } from './boundary.js';
import type { Gaussians } from './gaussians.js';

/** No noise is this long, even when it is drawn around the farthest boundary whose tail is not zero. */
const HORIZON = 60;
/** The search spells out this many terms of a product, which is twice as fast as a loop. */
const UNROLLED = 4;

/** The labels that could be decided in place of a sent one, and the length of noise that each needs; rising. */
export interface Rivals {
  labels: Uint16Array;
  clearances: Float64Array;
}

/** Maximum-likelihood detection for a simulation, which knows the label sent and so which few can beat it. */
export class Referee {
  /** By sent label. */
  readonly rivals: Rivals[] = [];
  private readonly samples: Float64Array;
  /** With ς = 0 all labels have one noise, and these are the points in terms of its standard form. */
  private readonly whitened: Float64Array;
  /** From one of those points to the next. Each is padded with zeros to the unrolled length. */
  private readonly stride: number;

  constructor(readonly gaussians: Gaussians) {
    const { count, owners, size } = gaussians;
    const boundary = new Boundary(gaussians);
    const all = new Float64Array(count);
    for (let sent = 0; sent < count; sent++) {
      const near: number[] = [];
      for (let label = 0; label < count; label++) {
        if (owners[label] !== label || label === owners[sent]) continue;
        all[label] = boundary.between(sent, label).clearance();
        if (all[label] < HORIZON) near.push(label);
      }
      near.sort((a, b) => all[a] - all[b]);
      const clearances = new Float64Array(near.length).map((_, k) => all[near[k]]);
      this.rivals.push({ labels: new Uint16Array(near), clearances });
    }
    this.samples = new Float64Array(size);
    const { means, roots } = gaussians;
    this.stride = Math.max(size, UNROLLED);
    this.whitened = new Float64Array(count * this.stride);
    for (let label = 0; label < count; label++) {
      const point = this.whitened.subarray(label * this.stride);
      for (let n = 0; n < size; n++) {
        let rest = means[label * size + n];
        for (let k = 0; k < n; k++) rest -= roots[n * size + k] * point[k];
        point[n] = rest / roots[n * size + n];
      }
    }
  }

  /** Standard noise shorter than this never makes the label wrong. */
  safeRadius(sent: number): number {
    return this.gaussians.owners[sent] === sent ? (this.rivals[sent].clearances[0] ?? HORIZON) : 0;
  }

  /** The label decided when one is sent under the standard noise z. */
  decide(sent: number, z: Float64Array): number {
    return this.gaussians.grows ? this.likeliest(sent, z) : this.nearest(sent, z);
  }

  /** With ς = 0: sets the part of z that points from a label towards its k-th rival. */
  setTowards(sent: number, k: number, length: number, z: Float64Array): void {
    const { whitened } = this;
    const { labels, clearances } = this.rivals[sent];
    const from = sent * this.stride;
    const to = labels[k] * this.stride;
    const apart = 2 * clearances[k];
    let along = 0;
    for (let n = 0; n < z.length; n++) along += z[n] * (whitened[to + n] - whitened[from + n]);
    const step = (length - along / apart) / apart;
    for (let n = 0; n < z.length; n++) z[n] += step * (whitened[to + n] - whitened[from + n]);
  }

  private nearest(sent: number, z: Float64Array): number {
    const { whitened, stride } = this;
    const { labels, clearances } = this.rivals[sent];
    const size = z.length;
    let squared = 0;
    let own = 0;
    for (let n = 0; n < size; n++) {
      squared += z[n] * z[n];
      own += z[n] * whitened[sent * stride + n];
    }
    const radius = Math.sqrt(squared);
    const z0 = z[0];
    const z1 = size > 1 ? z[1] : 0;
    const z2 = size > 2 ? z[2] : 0;
    const z3 = size > 3 ? z[3] : 0;
    let best = this.gaussians.owners[sent];
    // Margins are half of what a rival's squared distance from the samples exceeds the sent point's by.
    let least = 0;
    for (let k = 0; k < labels.length; k++) {
      const half = clearances[k];
      if (half >= radius) break;
      const at = labels[k] * stride;
      let along = z0 * whitened[at] + z1 * whitened[at + 1] + (z2 * whitened[at + 2] + z3 * whitened[at + 3]);
      for (let n = UNROLLED; n < size; n++) along += z[n] * whitened[at + n];
      const margin = 2 * half * half + own - along;
      if (margin < least) {
        least = margin;
        best = labels[k];
      }
    }
    return best;
  }

  private likeliest(sent: number, z: Float64Array): number {
    const { gaussians, samples } = this;
    const { labels, clearances } = this.rivals[sent];
    let squared = 0;
    for (let n = 0; n < z.length; n++) squared += z[n] * z[n];
    let best = gaussians.owners[sent];
    let least = gaussians.logWidths[sent] + squared / 2;
    for (let k = 0; k < labels.length && clearances[k] * clearances[k] <= squared; k++) {
      if (k === 0) gaussians.receive(sent, z, samples);
      const cost = gaussians.cost(labels[k], samples, 0, least);
      if (cost < least) {
        least = cost;
        best = labels[k];
      }
    }
    return best;
  }
}
