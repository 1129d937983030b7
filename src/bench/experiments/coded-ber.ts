/**
 * What a code would have made of a run. Its bits were random, so any codeword could have been among them, scrambled. Each
 * ratio is therefore signed as that codeword's bit would have arrived, and the codeword is decoded.
 */

import { setImmediate as nextTick } from 'node:timers/promises';
import { berInterval, type ErrorCounts } from '../../base/interval.js';
import { tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { BLOCK_BITS } from '../../coding/blocks.js';
import { codedLength, decode, encode } from '../../coding/convolutional.js';
import { Interleaver } from '../../coding/interleaver.js';
import type { CodeRate } from '../../coding/rates.js';
import type { RunSettings } from '../model/settings.js';
import { bitRatios } from '../scoring/measures/soft-bits.js';
import type { CodedResult } from '../scoring/results.js';
import type { SoftFrame, SoftOutput } from './soft-output.js';

// So many blocks are interleaved together, as a file's are. A point's last bits make one shorter block.
const BATCH_BLOCKS = 32;
const LEAST_BITS = 64;
// The decoder errs in bursts, so the interval takes stretches of so many bits for its trials.
const TRIAL_BITS = 32;
const FRAMES_PER_TICK = 64;

class CodedTally {
  private readonly counts: ErrorCounts = { symbols: 0, bitErrors: 0, squaredBitErrors: 0 };
  private readonly random = new Random(1);
  /** Each is positive if its bit arrived right. */
  private readonly waiting: number[] = [];

  constructor(private readonly code: CodeRate) {}

  add(frame: SoftFrame, bits: number): void {
    for (const [i, ratio] of bitRatios(frame, frame.channel, bits).entries())
      this.waiting.push((frame.labels[Math.floor(i / bits)] >> (bits - 1 - (i % bits))) & 1 ? -ratio : ratio);
    if (this.waiting.length >= BATCH_BLOCKS * codedLength(BLOCK_BITS, this.code))
      this.decodeWaiting(BLOCK_BITS);
  }

  result(): CodedResult {
    const { counts, code } = this;
    for (let length = BLOCK_BITS; length >= LEAST_BITS; length -= TRIAL_BITS) this.decodeWaiting(length);
    const bits = counts.symbols * TRIAL_BITS;
    return {
      code,
      bits,
      bitErrors: counts.bitErrors,
      ber: bits > 0 ? counts.bitErrors / bits : null,
      interval: berInterval(counts, TRIAL_BITS),
    };
  }

  private decodeWaiting(length: number): void {
    const { code, random, counts } = this;
    const coded = codedLength(length, code);
    const blocks = tabulate(Math.floor(this.waiting.length / coded), () =>
      new Uint8Array(length).map(() => random.below(2)),
    );
    if (blocks.length === 0) return;
    const stream = new Uint8Array(blocks.length * coded);
    for (const [k, block] of blocks.entries()) stream.set(encode(block, code), k * coded);
    const interleaver = new Interleaver(stream.length, random);
    const arrived = this.waiting.splice(0, stream.length);
    const ratios = interleaver.gather(
      Float32Array.from(interleaver.spread(stream), (bit, i) => (bit ? -arrived[i] : arrived[i])),
    );
    for (const [k, block] of blocks.entries()) {
      const wrong = decode(ratios.subarray(k * coded), length, code).map((bit, i) => bit ^ block[i]);
      for (let first = 0; first < length; first += TRIAL_BITS) {
        const errors = wrong.subarray(first, first + TRIAL_BITS).reduce((a, b) => a + b);
        counts.symbols++;
        counts.bitErrors += errors;
        counts.squaredBitErrors += errors * errors;
      }
    }
  }
}

/** By point. */
export async function codedBers(
  { frames }: SoftOutput,
  { points, bits }: RunSettings,
  code: CodeRate,
  signal?: AbortSignal,
): Promise<CodedResult[]> {
  const tallies = points.map(() => new CodedTally(code));
  for (const frame of frames()) {
    tallies[frame.point].add(frame, bits);
    if (frame.frame % FRAMES_PER_TICK === 0) await nextTick(undefined, { signal });
  }
  return tallies.map((tally) => tally.result());
}
