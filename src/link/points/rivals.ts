import { Boundary } from './boundary.js';
import type { Gaussians } from './gaussians.js';

/** No noise is this long, even when it is drawn around the farthest boundary whose tail is not zero. */
const HORIZON = 60;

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
    this.whitened = means.slice();
    for (let at = 0; at < means.length; at++) {
      const n = at % size;
      for (let k = 0; k < n; k++) this.whitened[at] -= roots[n * size + k] * this.whitened[at - n + k];
      this.whitened[at] /= roots[n * size + n];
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
    const from = sent * z.length;
    const to = labels[k] * z.length;
    const apart = 2 * clearances[k];
    let along = 0;
    for (let n = 0; n < z.length; n++) along += z[n] * (whitened[to + n] - whitened[from + n]);
    const step = (length - along / apart) / apart;
    for (let n = 0; n < z.length; n++) z[n] += step * (whitened[to + n] - whitened[from + n]);
  }

  private nearest(sent: number, z: Float64Array): number {
    const { whitened } = this;
    const { labels, clearances } = this.rivals[sent];
    const size = z.length;
    let squared = 0;
    let own = 0;
    for (let n = 0; n < size; n++) {
      squared += z[n] * z[n];
      own += z[n] * whitened[sent * size + n];
    }
    const radius = Math.sqrt(squared);
    let best = this.gaussians.owners[sent];
    // Margins are half of what a rival's squared distance from the samples exceeds the sent point's by.
    let least = 0;
    for (let k = 0; k < labels.length; k++) {
      const half = clearances[k];
      if (half >= radius) break;
      let margin = 2 * half * half + own;
      for (let n = 0, at = labels[k] * size; n < size; n++) margin -= z[n] * whitened[at + n];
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
