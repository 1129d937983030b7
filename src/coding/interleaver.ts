import type { Random } from '../base/random.js';

/** A random interleaver and scrambler. Both ends make the same one from a seed. */
export class Interleaver {
  /** By place in the air: which bit goes there, and whether it is inverted. */
  private readonly order: Uint32Array;
  private readonly flips: Uint8Array;

  constructor(length: number, random: Random) {
    this.order = new Uint32Array(length);
    for (let i = 0; i < length; i++) {
      const place = random.below(i + 1);
      this.order[i] = this.order[place];
      this.order[place] = i;
    }
    this.flips = new Uint8Array(length).map(() => random.below(2));
  }

  spread(bits: Uint8Array): Uint8Array {
    return this.flips.map((flip, i) => flip ^ bits[this.order[i]]);
  }

  /** The ratios of the bits that were spread, from those in the air. */
  gather(ratios: Float32Array): Float32Array {
    const gathered = new Float32Array(this.order.length);
    for (let i = 0; i < gathered.length; i++)
      gathered[this.order[i]] = this.flips[i] ? -ratios[i] : ratios[i];
    return gathered;
  }
}
