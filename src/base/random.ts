import { gaussianDensity, gaussianTail } from './special.js';

const TWO_32 = 2 ** 32;
const LAYERS = 256;
/** Where the tail begins, such that 256 layers of equal area close at the top of the bell. */
const TAIL_START = 3.654152885361009;

/** The right edge of each layer of the ziggurat, from the base (which includes the tail) up. */
function layerEdges(): Float64Array {
  const area = TAIL_START * gaussianDensity(TAIL_START) + gaussianTail(TAIL_START);
  const edges = new Float64Array(LAYERS + 1);
  edges[0] = area / gaussianDensity(TAIL_START);
  edges[1] = TAIL_START;
  for (let i = 2; i < LAYERS; i++) {
    const height = gaussianDensity(edges[i - 1]) + area / edges[i - 1];
    edges[i] = Math.sqrt(-2 * Math.log(height / gaussianDensity(0)));
  }
  return edges;
}

const EDGES = layerEdges();
const HEIGHTS = EDGES.map(gaussianDensity);

/** A one-to-one scramble in which every input bit moves about half of the output bits. */
function avalanche(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}

/** Seeded random numbers by xoshiro128**. Each pair of safe integers starts a stream of its own. */
export class Random {
  private a = 0;
  private b = 0;
  private c = 0;
  private d = 0;

  constructor(seed: number, stream = 0) {
    const state = [seed | 0, Math.floor(seed / TWO_32) | 0, stream | 0, Math.floor(stream / TWO_32) | 0];
    for (let i = 0; i < 12; i++) {
      state[i & 3] ^= avalanche((state[(i + 3) & 3] + Math.imul(i + 1, 0x9e3779b9)) | 0);
    }
    this.restoreState(state);
  }

  /** 32 random bits, as a signed integer. V8 would box half of the unsigned ones. */
  int32(): number {
    const { a, b } = this;
    const c = this.c ^ a;
    const d = this.d ^ b;
    this.a = a ^ d;
    this.b = b ^ c;
    this.c = c ^ (b << 9);
    this.d = (d << 11) | (d >>> 21);
    const scaled = Math.imul(b, 5);
    return Math.imul((scaled << 7) | (scaled >>> 25), 9);
  }

  uint32(): number {
    return this.int32() >>> 0;
  }

  /** In [0, 1), with 53 random bits. */
  uniform(): number {
    return ((this.int32() >>> 5) * 2 ** 26 + (this.int32() >>> 6)) / 2 ** 53;
  }

  /** A whole number from 0 to n − 1. */
  below(n: number): number {
    return Math.floor(this.uniform() * n);
  }

  /** A standard Gaussian, by the ziggurat method. The layer and the value use separate bits. */
  gaussian(): number {
    const word = this.int32();
    const layer = word & (LAYERS - 1);
    const x = ((word >> 8) + 0.5) * 2 ** -23 * EDGES[layer];
    // Without the plus, V8 boxes x on the common path too, which can halve the speed.
    return Math.abs(x) < EDGES[layer + 1] ? x : +this.outsideCore(layer, x);
  }

  private outsideCore(layer: number, x: number): number {
    if (layer > 0) {
      const height = HEIGHTS[layer] + this.uniform() * (HEIGHTS[layer + 1] - HEIGHTS[layer]);
      return height < gaussianDensity(x) ? x : this.gaussian();
    }
    for (;;) {
      const excess = -Math.log(1 - this.uniform()) / TAIL_START;
      if (-2 * Math.log(1 - this.uniform()) > excess * excess) return Math.sign(x) * (TAIL_START + excess);
    }
  }

  saveState(): number[] {
    return [this.a, this.b, this.c, this.d];
  }

  restoreState(state: readonly number[]): void {
    [this.a, this.b, this.c, this.d] = state.map((word) => word | 0);
  }
}

/** The numbers below `length` in random order, by Fisher and Yates's shuffle from the inside out. */
export function permutation(length: number, random: Random): Int32Array {
  const order = new Int32Array(length);
  for (let i = 0; i < length; i++) {
    const place = random.below(i + 1);
    order[i] = order[place];
    order[place] = i;
  }
  return order;
}
