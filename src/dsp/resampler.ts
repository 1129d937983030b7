import { clamp, sum, tabulate } from '../base/numbers.js';

// The kernel reaches this many of its own zero crossings each way, and is kept at this many places between two samples.
const LOBES = { decimating: 4, interpolating: 8 };
const PLACES = 512;

/** A polyphase windowed-sinc resampler for any ratio. It filters out what the output's rate cannot hold. */
export class Resampler {
  private readonly reach: number;
  private readonly kernels: Float32Array;

  /** @param step The input's samples for each of the output's, roughly. */
  constructor(
    private readonly input: ArrayLike<number>,
    step: number,
  ) {
    const width = Math.max(1, step);
    const reach = Math.ceil(Math.max(LOBES.decimating * width, LOBES.interpolating));
    this.reach = reach;
    this.kernels = new Float32Array((PLACES + 1) * 2 * reach);
    for (let place = 0; place <= PLACES; place++) {
      const taps = tabulate(2 * reach, (k) => {
        const distance = k + 1 - reach - place / PLACES;
        const angle = (Math.PI * distance) / width;
        return (
          (angle === 0 ? 1 : Math.sin(angle) / angle) * Math.cos((Math.PI * distance) / (2 * reach)) ** 2
        );
      });
      const total = sum(taps);
      this.kernels.set(
        taps.map((tap) => tap / total),
        place * 2 * reach,
      );
    }
  }

  /** Writes the signal at `start`, `start + step` and so on, in samples of the input. Beyond its ends it is level. */
  read(start: number, step: number, output: Float64Array): Float64Array {
    const { input, kernels, reach } = this;
    const size = 2 * reach;
    for (let i = 0; i < output.length; i++) {
      const position = start + i * step;
      const whole = Math.floor(position);
      const kernel = (((position - whole) * PLACES + 0.5) | 0) * size;
      const first = whole + 1 - reach;
      let even = 0;
      let odd = 0;
      if (first >= 0 && first + size <= input.length) {
        for (let k = 0, at = first | 0; k < size; k += 2) {
          even += kernels[kernel + k] * input[at + k];
          odd += kernels[kernel + k + 1] * input[at + k + 1];
        }
      } else
        for (let k = 0; k < size; k++)
          even += kernels[kernel + k] * input[clamp(first + k, 0, input.length - 1)];
      output[i] = even + odd;
    }
    return output;
  }
}
