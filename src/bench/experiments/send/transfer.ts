/**
 * Carries a file by hybrid ARQ. Blocks go in batches, each interleaved as a whole, and one that fails its CRC goes again.
 * The ratios of all its tries are added (Chase combining). Only the word that a block failed passes outside the light.
 */

import { CabmError } from '../../../base/errors.js';
import { clamp } from '../../../base/numbers.js';
import { Random } from '../../../base/random.js';
import { BLOCK_BITS, blockCount, blocksOf, Reassembly } from '../../../coding/blocks.js';
import { codedLength, decode, encode } from '../../../coding/convolutional.js';
import { Interleaver } from '../../../coding/interleaver.js';
import type { CodeRate } from '../../../coding/rates.js';
import type { Part } from '../../../dsp/gaussian-mixture.js';
import type { ReceiverNoise } from '../../../link/noise.js';
import { type Frame, frameLayout, GROUP_SYMBOLS, type Layout, PAYLOAD } from '../../model/frame.js';
import type { RunSettings } from '../../model/settings.js';
import { LOST, type Reception } from '../../receiver/reception.js';
import { observe } from '../../scoring/measures/observed.js';
import { bitRatios } from '../../scoring/measures/soft-bits.js';
import type { TransferResult } from '../../scoring/results.js';
import type { Scoreboard } from '../../scoring/scoreboard.js';
import type { Payload } from '../run/measure.js';

// A batch starts small, so that a hopeless link shows soon, and doubles while blocks arrive.
const BATCH_BLOCKS = { first: 2, most: 32 };
const MOST_TRIES = 8;
// Frames and sweeps draw from lower streams of the same seed.
const FIRST_STREAM = 2 ** 44;
// No bit is surer than this, and so many samples are taken to be wild, whatever the calibration saw.
const MOST_NATS = 12;
const TAILS: Part[] = [
  { share: 0.995, variance: 1 },
  { share: 0.005, variance: 30 },
];

interface Batch {
  blocks: number[];
  interleaver: Interleaver;
  /** The sender's: every symbol, and how many have gone. */
  labels: Uint16Array;
  sent: number;
  /** The receiver's: the ratio of every bit, and how many symbols' time has passed. */
  ratios: Float32Array;
  heard: number;
}

/** ln P(0)/P(1) for each bit of a frame, by the receiver's own model, and 0 where a symbol was lost. */
function blindRatios(
  frame: Frame,
  layout: Layout,
  reception: Reception,
  noise: ReceiverNoise,
  bits: number,
): Float32Array {
  const observed = observe(
    { ...frame, labels: new Uint16Array(frame.labels.length) },
    layout,
    reception,
    noise,
  );
  const channel = {
    shifts: new Float64Array(observed.points.length),
    scales: new Float64Array(2 ** bits).fill(1),
    parts: TAILS,
  };
  const [arrived, ratios] = [
    bitRatios(observed, channel, bits),
    new Float32Array(frame.labels.length * bits),
  ];
  for (let slot = 0, symbol = 0, from = 0; slot < layout.length; slot++) {
    if (layout[slot] !== PAYLOAD) continue;
    for (let k = 0; k < bits && reception.decided[slot] !== LOST; k++)
      ratios[symbol * bits + k] = clamp(arrived[from++], -MOST_NATS, MOST_NATS) || 0;
    symbol++;
  }
  return ratios;
}

export class Transfer implements Payload {
  readonly copy = new Reassembly();
  private readonly blockOf: (number: number) => Uint8Array;
  private readonly total: number;
  private readonly coded: number;
  /** Under way, oldest first. */
  private readonly batches: Batch[] = [];
  /** By block, until it arrives. */
  private readonly combined = new Map<number, { ratios: Float32Array; tries: number }>();
  private readonly failed: number[] = [];
  private size = BATCH_BLOCKS.first;
  private readonly count = { batches: 0, begun: 0, tried: 0, arrived: 0, resent: 0, decodedErrors: 0 };

  constructor(
    private readonly file: { name: string; bytes: Uint8Array },
    private readonly code: CodeRate,
  ) {
    this.blockOf = blocksOf(file.bytes);
    this.total = blockCount(file.bytes.length);
    this.coded = codedLength(BLOCK_BITS, code);
  }

  get done(): boolean {
    return this.count.arrived === this.total;
  }

  next({ settings, points: [{ symbols }] }: Scoreboard, most: number): Uint16Array | undefined {
    if (symbols >= settings.maxSymbols)
      throw new CabmError(
        `${this.file.name} needs more than ${settings.maxSymbols} symbols. Raise --max-symbols.`,
      );
    const last = this.batches.at(-1);
    const batch = last && last.sent < last.labels.length ? last : this.newBatch(settings);
    if (!batch) return undefined;
    batch.sent += most;
    return batch.labels.slice(batch.sent - most, batch.sent);
  }

  hear(frame: Frame, reception: Reception, { settings: { bits }, points, receiver }: Scoreboard): void {
    const layout = frameLayout(frame.number, frame.labels.length, receiver.epoch.pilotCodes.length);
    const [batch] = this.batches;
    batch.ratios.set(blindRatios(frame, layout, reception, points[0].newest.noise, bits), batch.heard * bits);
    batch.heard += frame.labels.length;
    if (batch.heard < batch.labels.length) return;
    this.batches.shift();
    const ratios = batch.interleaver.gather(batch.ratios);
    const arrived = batch.blocks.filter((block, k) =>
      this.tryBlock(block, ratios.slice(k * this.coded, (k + 1) * this.coded)),
    );
    this.size =
      arrived.length > 0
        ? Math.min(BATCH_BLOCKS.most, 2 * this.size)
        : Math.max(BATCH_BLOCKS.first, this.size / 2);
    if (this.done && !this.copy.file())
      throw new CabmError(
        `A damaged block of ${this.file.name} passed its CRC, and the file's SHA-256 showed it. Send it again.`,
      );
  }

  symbolsLeft({ settings }: Scoreboard): number {
    const { arrived, tried, resent } = this.count;
    const heard = this.batches[0]?.heard ?? 0;
    return Math.max(
      0,
      ((this.total - arrived) * (1 + resent / (tried || 1)) * this.coded) / settings.bits - heard,
    );
  }

  report({ elapsedSeconds }: Scoreboard): TransferResult {
    const { tried, arrived, resent, decodedErrors } = this.count;
    const { name, bytes } = this.file;
    const delivered = this.done && this.copy.file() !== undefined;
    return {
      name,
      bytes: bytes.length,
      code: this.code,
      blocks: this.total,
      arrived,
      resent,
      delivered,
      bitRate: delivered ? (8 * bytes.length) / elapsedSeconds : null,
      decodedBer: tried > 0 ? decodedErrors / (tried * BLOCK_BITS) : null,
    };
  }

  /** Undefined while all that is left has yet to be heard. */
  private newBatch({ seed, bits }: RunSettings): Batch | undefined {
    const { count, coded } = this;
    const blocks = this.failed.splice(0, this.size);
    count.resent += blocks.length;
    while (blocks.length < this.size && count.begun < this.total) blocks.push(count.begun++);
    if (blocks.length === 0) return undefined;
    // Whole groups of symbols, so that even the last few have their pilots.
    const labels = new Uint16Array(GROUP_SYMBOLS * Math.ceil((blocks.length * coded) / bits / GROUP_SYMBOLS));
    const stream = new Uint8Array(labels.length * bits);
    for (const [k, block] of blocks.entries()) stream.set(encode(this.blockOf(block), this.code), k * coded);
    const interleaver = new Interleaver(stream.length, new Random(seed, FIRST_STREAM + count.batches++));
    for (const [i, bit] of interleaver.spread(stream).entries())
      labels[Math.floor(i / bits)] |= bit << (bits - 1 - (i % bits));
    const batch = { blocks, interleaver, labels, sent: 0, ratios: new Float32Array(stream.length), heard: 0 };
    this.batches.push(batch);
    return batch;
  }

  private tryBlock(block: number, fresh: Float32Array): boolean {
    const { ratios: before, tries = 0 } = this.combined.get(block) ?? {};
    const ratios = before ? fresh.map((ratio, i) => ratio + before[i]) : fresh;
    const bits = decode(ratios, BLOCK_BITS, this.code);
    const arrived = this.copy.take(block, bits);
    if (tries === 0) this.score(block, bits);
    this.combined.delete(block);
    if (arrived) this.count.arrived++;
    else if (tries + 1 < MOST_TRIES) {
      this.combined.set(block, { ratios, tries: tries + 1 });
      this.failed.push(block);
    } else
      throw new CabmError(
        `The link cannot carry ${this.file.name}: a block failed ${MOST_TRIES} times. Raise --power, lower --bits, or use --code 1/2.`,
      );
    return arrived;
  }

  /** For the report alone. */
  private score(block: number, decoded: Uint8Array): void {
    this.count.tried++;
    this.count.decodedErrors += this.blockOf(block).reduce((wrong, bit, i) => wrong + (bit ^ decoded[i]), 0);
  }
}
