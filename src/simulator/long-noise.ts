import type { Random } from '../base/random.js';

/**
 * Draws N standard Gaussians, given that their length passes a radius. The direction is uniform, and half
 * the squared length is the tail of a gamma distribution, drawn by rejection under an exponential.
 */
export class LongNoise {
  private readonly start: number;
  private readonly shape: number;
  private readonly rate: number;
  private readonly mode: number;

  /** @param size N, at least 2. */
  constructor(size: number, radius: number) {
    const [start, shape] = [(radius * radius) / 2, size / 2];
    this.start = start;
    this.shape = shape;
    // The rate that rejects least, and the place where the envelope touches.
    this.mode = (start + shape + Math.sqrt((start - shape) ** 2 + 4 * start)) / 2;
    this.rate = 1 - (shape - 1) / this.mode;
  }

  draw(random: Random, z: Float64Array): void {
    const { start, shape, rate, mode } = this;
    let squared = 0;
    for (let n = 0; n < z.length; n++) {
      z[n] = random.gaussian();
      squared += z[n] * z[n];
    }
    if (squared > 2 * start) return;
    for (;;) {
      const half = start - Math.log((random.uint32() + 0.5) * 2 ** -32) / rate;
      const past = half / mode - 1;
      const chance = random.uint32() * 2 ** -32;
      // The first test implies the second, and mostly saves its logarithm.
      if (
        chance < 1 - ((shape - 1) * past * past) / (2 * Math.min(1, 1 + past)) ||
        Math.log(chance) < (shape - 1) * (Math.log1p(past) - past)
      ) {
        const stretch = Math.sqrt((2 * half) / squared);
        for (let n = 0; n < z.length; n++) z[n] *= stretch;
        return;
      }
    }
  }
}
