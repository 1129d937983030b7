import { dot, sum } from '../base/numbers.js';
import { centre } from './moments.js';
import { transformOf } from './spectrum.js';

export interface Match {
  /** Where the template starts, to a fraction of a sample. */
  at: number;
  /** Pearson's, from −1 to 1. */
  correlation: number;
}

/** Finds a template in longer signals, by normalised cross-correlation with FFTs (overlap-save). */
export class Correlator {
  private readonly size: number;
  private readonly spectrum: Float64Array;
  private readonly energy: number;
  private readonly length: number;

  /** @param span How many places a search will usually try, so that a short one is not made dear. */
  constructor(template: Float64Array, span: number) {
    this.length = template.length;
    this.size = 2 ** Math.ceil(Math.log2(template.length + Math.min(span, 7 * template.length) + 2));
    const centred = template.slice();
    this.energy = centre(centred);
    const padded = new Float64Array(this.size);
    padded.set(centred);
    this.spectrum = new Float64Array(2 * this.size);
    transformOf(this.size).realTransform(this.spectrum, padded);
  }

  /** Entry k is the correlation with the signal from k on. */
  along(signal: Float64Array): Float64Array {
    const { size, length, spectrum, energy } = this;
    const fft = transformOf(size);
    const result = new Float64Array(Math.max(0, signal.length - length + 1));
    const [block, product, sums] = [size, 2 * size, 2 * size].map((count) => new Float64Array(count));
    for (let first = 0; first < result.length; first += size - length + 1) {
      const part = signal.slice(first, first + size);
      const floor = (1e-9 * centre(part)) / size;
      block.fill(0).set(part);
      fft.realTransform(product, block);
      for (let k = 0; k <= size; k += 2) {
        const real = product[k] * spectrum[k] + product[k + 1] * spectrum[k + 1];
        product[k + 1] = product[k + 1] * spectrum[k] - product[k] * spectrum[k + 1];
        product[k] = real;
      }
      fft.completeSpectrum(product);
      fft.inverseTransform(sums, product);
      let total = sum(block.subarray(0, length));
      let squares = dot(block.subarray(0, length), block);
      for (let k = 0; k <= size - length && first + k < result.length; k++) {
        const scatter = squares - (total * total) / length;
        result[first + k] = scatter > floor * length ? sums[2 * k] / Math.sqrt(scatter * energy) || 0 : 0;
        const entering = k + length < size ? block[k + length] : 0;
        total += entering - block[k];
        squares += entering * entering - block[k] * block[k];
      }
    }
    return result;
  }

  /** The strongest match of either sign, placed by a parabola through its neighbours. */
  best(signal: Float64Array): Match {
    const along = this.along(signal);
    let peak = 0;
    for (let k = 1; k < along.length; k++) if (Math.abs(along[k]) > Math.abs(along[peak])) peak = k;
    const [before, top = 0, after] = [along[peak - 1], along[peak], along[peak + 1]];
    return { at: peak + ((0.5 * (before - after)) / (before - 2 * top + after) || 0), correlation: top };
  }
}
