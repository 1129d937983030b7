import { tabulate } from '../../base/numbers.js';
import { gaussianTail } from '../../base/special.js';
import { inverseOf } from '../../dsp/regression.js';
import { bitCount } from '../../link/mapping.js';
import { type ReceiverNoise, varianceAt } from '../../link/noise.js';

const NEAR_SIGMAS = 7;
export const MOST_NEIGHBOURS = 12;

/** Which labels each could be taken for, and how easily. Points are given label by label, for N photodiodes. */
export class Neighbours {
  readonly size: number;
  /** By label: itself, and then the labels nearest to it. */
  readonly near: Uint16Array[];
  /** The same shape: how many σ away each is at the least. */
  readonly gaps: Float64Array[] = [];
  /** By label: 1 if more labels are near than it lists. */
  readonly crowded: Uint8Array;
  /** By label and photodiode. */
  readonly variances: Float64Array;
  /** The inverse of the noise's correlation, if it has any. */
  readonly precision?: Float64Array;
  private readonly scaled: Float64Array;
  private readonly own: Float64Array;
  private readonly gap: Float64Array;
  private readonly residual: Float64Array;

  /** @param slack By label: by how many σ memory may move its point towards any other. */
  constructor(
    readonly points: Float64Array,
    { photodiodes, correlation }: ReceiverNoise,
    slack: (label: number) => number = () => 0,
  ) {
    const size = photodiodes.length;
    const count = points.length / size;
    this.size = size;
    this.variances = points.map((level, at) => varianceAt(photodiodes[at % size], level));
    this.precision =
      size > 1 && correlation
        ? Float64Array.from(inverseOf(correlation.map((row) => [...row])).flat())
        : undefined;
    [this.scaled, this.own, this.gap, this.residual] = tabulate(4, () => new Float64Array(size));
    this.crowded = new Uint8Array(count);
    const { gap } = this;
    const slacks = tabulate(count, slack);
    this.near = tabulate(count, (label) => {
      const squares = new Float64Array(count).map((_, other) => {
        for (let n = 0; n < size; n++) gap[n] = points[other * size + n] - points[label * size + n];
        return other === label ? -1 : this.inner(label, gap, gap);
      });
      // However far apart the points are, the next on each side is a rival.
      let nearest = Infinity;
      for (const square of squares) if (square > 1 && square < nearest) nearest = square;
      const reach = Math.max(NEAR_SIGMAS, Math.min(1.5 * Math.sqrt(nearest), 1e6));
      const gaps = squares.map((square, other) =>
        other === label ? -Infinity : Math.sqrt(square) - Math.max(slacks[label], slacks[other]),
      );
      const within = [...gaps.keys()].filter((other) => gaps[other] < reach);
      const close = within.filter((other) => squares[other] < (NEAR_SIGMAS / 2) ** 2);
      this.crowded[label] = Number(close.length > MOST_NEIGHBOURS + 1);
      const listed = within.sort((a, b) => gaps[a] - gaps[b]).slice(0, MOST_NEIGHBOURS + 1);
      this.gaps.push(Float64Array.from(listed, (other) => gaps[other]));
      return Uint16Array.from(listed);
    });
  }

  /** aᵀΣ⁻¹b, in the noise of this label. */
  inner(label: number, a: Float64Array, b: Float64Array): number {
    const { size, variances, precision, scaled } = this;
    let total = 0;
    if (!precision) {
      for (let n = 0; n < size; n++) total += (a[n] * b[n]) / variances[label * size + n];
      return total;
    }
    for (let n = 0; n < size; n++) scaled[n] = 1 / Math.sqrt(variances[label * size + n]);
    for (let n = 0; n < size; n++)
      for (let k = 0; k < size; k++) total += a[n] * scaled[n] * precision[n * size + k] * scaled[k] * b[k];
    return total;
  }

  /**
   * The errors to expect of one symbol, pair by pair, which is close wherever errors are rare.
   * @param mean Where its samples lie before the white noise is added.
   * @param place Writes where the detector looks for a label.
   * @param noiseFactor The noise, over what the detector assumes.
   */
  errors(
    label: number,
    mean: Float64Array,
    place: (label: number, into: Float64Array) => void,
    noiseFactor = 1,
  ): { symbols: number; bits: number } {
    const { own, gap, residual } = this;
    place(label, own);
    for (let n = 0; n < own.length; n++) residual[n] = mean[n] - own[n];
    let symbols = 0;
    let bits = 0;
    const near = this.near[label];
    for (let k = 1; k < near.length; k++) {
      const rival = near[k];
      place(rival, gap);
      for (let n = 0; n < own.length; n++) gap[n] -= own[n];
      const here = Math.sqrt(this.inner(label, gap, gap));
      const there = Math.sqrt(this.inner(rival, gap, gap));
      const margin = here > 0 ? (here * there) / (here + there) - this.inner(label, residual, gap) / here : 0;
      const chance = gaussianTail(margin / noiseFactor);
      symbols += chance;
      bits += chance * bitCount(label ^ rival);
    }
    return { symbols: Math.min(1, symbols), bits: bits / Math.max(1, symbols) };
  }
}
