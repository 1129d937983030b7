/** The convolutional code of IEEE 802.11, of constraint length 7, with a soft Viterbi decoder. */
import { sum } from '../base/numbers.js';
import { type CodeRate, PUNCTURING } from './rates.js';

const MEMORY = 6;
const STATES = 1 << MEMORY;
// 133 and 171 octal, reversed, since the newest bit is the register's lowest.
const GENERATORS = [0x6d, 0x4f];
// Ratios are decoded as whole numbers, in steps of this fraction of a nat, and clipped here.
const STEPS_PER_NAT = 32;
const MOST_NATS = 60;
const UNREACHED = -(1 << 24);
// Metrics are brought back towards zero this often, long before they could overflow.
const RESCALE_STEPS = 1 << 12;

const parity = (word: number): number => (0x6996 >> ((word ^ (word >> 4)) & 15)) & 1;

/** By the register's contents: its two output bits, A and then B. */
const OUTPUTS = new Uint8Array(2 * STATES).map(
  (_, register) => 2 * parity(register & GENERATORS[0]) + parity(register & GENERATORS[1]),
);

/** How many bits are sent for so many, with the tail that returns the encoder to zero. */
export function codedLength(bits: number, rate: CodeRate): number {
  const [pattern, length] = [PUNCTURING[rate], 2 * (bits + MEMORY)];
  return Math.floor(length / pattern.length) * sum(pattern) + sum(pattern.slice(0, length % pattern.length));
}

/** Takes and gives one bit in each byte. */
export function encode(bits: Uint8Array, rate: CodeRate): Uint8Array {
  const pattern = PUNCTURING[rate];
  const coded = new Uint8Array(codedLength(bits.length, rate));
  for (let i = 0, register = 0, at = 0; i < bits.length + MEMORY; i++) {
    register = ((register << 1) | (i < bits.length ? bits[i] : 0)) & (2 * STATES - 1);
    if (pattern[(2 * i) % pattern.length]) coded[at++] = OUTPUTS[register] >> 1;
    if (pattern[(2 * i + 1) % pattern.length]) coded[at++] = OUTPUTS[register] & 1;
  }
  return coded;
}

const quantised = (ratio: number): number =>
  Math.round(STEPS_PER_NAT * Math.max(-MOST_NATS, Math.min(MOST_NATS, ratio))) | 0;

/**
 * One step of the trellis, by add-compare-select. States j and j + 32 lead to 2j and 2j + 1, and the four branches of
 * such a butterfly have one metric but for its sign. Bit j of each word says which of them survived.
 */
function step(
  from: Int32Array,
  to: Int32Array,
  branches: Int32Array,
  survivors: Int32Array,
  at: number,
): void {
  let even = 0;
  let odd = 0;
  for (let j = 0; j < STATES / 2; j++) {
    const branch = branches[OUTPUTS[2 * j]];
    const low = from[j];
    const lead = (low - from[j + STATES / 2]) | 0;
    const toEven = (lead + 2 * branch) | 0;
    const toOdd = (lead - 2 * branch) | 0;
    to[2 * j] = low + branch - (toEven & (toEven >> 31));
    to[2 * j + 1] = low - branch - (toOdd & (toOdd >> 31));
    even |= (toEven >>> 31) << j;
    odd |= (toOdd >>> 31) << j;
  }
  survivors[at] = even;
  survivors[at + 1] = odd;
}

/** The likeliest `length` bits, from ln P(0)/P(1) of each bit sent. A ratio of 0 is an erasure. */
export function decode(ratios: ArrayLike<number>, length: number, rate: CodeRate): Uint8Array {
  const pattern = PUNCTURING[rate];
  const steps = length + MEMORY;
  const [survivors, branches] = [new Int32Array(2 * steps), new Int32Array(4)];
  let from = new Int32Array(STATES).fill(UNREACHED, 1);
  let to = new Int32Array(STATES);
  for (let i = 0, at = 0, place = 0; i < steps; i++) {
    const a = pattern[place] ? quantised(ratios[at++]) : 0;
    const b = pattern[place + 1] ? quantised(ratios[at++]) : 0;
    place = place + 2 === pattern.length ? 0 : place + 2;
    branches[0] = a + b;
    branches[1] = a - b;
    branches[2] = b - a;
    branches[3] = -a - b;
    step(from, to, branches, survivors, 2 * i);
    const last = from;
    from = to;
    to = last;
    if (i % RESCALE_STEPS === RESCALE_STEPS - 1)
      for (let state = STATES - 1; state >= 0; state--) from[state] -= from[0];
  }
  const bits = new Uint8Array(steps);
  for (let i = steps - 1, state = 0; i >= 0; i--) {
    bits[i] = state & 1;
    state = (state >> 1) | (((survivors[2 * i + (state & 1)] >>> (state >> 1)) & 1) << (MEMORY - 1));
  }
  return bits.subarray(0, length);
}
