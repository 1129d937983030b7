/**
 * A block is what the generator plays in one exchange: darkness, the slots, darkness, a marker, and darkness again. The
 * marker comes last, so that the slots start from a link at rest, whatever it remembers. It is a tag that is new in each
 * block, and then training symbols that are the same in all.
 */

import { randomInt } from 'node:crypto';
import type { Fault } from '../../base/check.js';
import { clamp, sum } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { BLOCK_SYMBOLS } from '../../waveform/symbol-clock.js';
import type { Slots } from '../rig.js';
import type { RigConfig } from '../schema.js';
import type { WaveformConfig } from './schema.js';

export const WAVEFORM_MAX_CODE = 0xffff;
export const DARK_SLOTS = 48;
export const TAG_SLOTS = 256;
const TRAINING = { least: 512, most: 4096, share: 1 / 8 };
const FEWEST_SLOTS = 256;
// The oscilloscope needs some of its memory for the delay before the block.
const FILLED_SHARE = 0.98;
const TRAINING_SEED = 1;

/** What a rig file's rates and memory come to. */
export interface BlockPlan {
  leds: number;
  /** The generator's samples in a slot, and the oscilloscope's. */
  sendSamples: number;
  receiveSamples: number;
  trainingSlots: number;
  /** How many of an experiment's slots fit. */
  capacity: number;
}

export interface Block {
  /** Every slot, the marker's too, with a code for each LED. */
  codes: Uint16Array;
  length: number;
  /** How many are the experiment's. They begin after `DARK_SLOTS`. */
  slots: number;
  /** Whether any of them lights several LEDs. */
  together: boolean;
}

export function planBlocks(
  { leds, slotUs = 0 }: RigConfig,
  { sendRate, receiveRate, blockSamples }: WaveformConfig,
): BlockPlan {
  const [sendSamples, receiveSamples] = [sendRate, receiveRate].map((rate) => (rate * slotUs) / 1e6);
  const room = Math.floor((FILLED_SHARE * blockSamples) / Math.max(sendSamples, receiveSamples));
  const trainingSlots = clamp(
    BLOCK_SYMBOLS * Math.floor((TRAINING.share * room) / BLOCK_SYMBOLS),
    TRAINING.least,
    TRAINING.most,
  );
  const capacity = room - trainingSlots - TAG_SLOTS - 3 * DARK_SLOTS;
  return { leds, sendSamples: Math.round(sendSamples), receiveSamples, trainingSlots, capacity };
}

/** Why a rig's slot does not suit its instruments, if it does not. */
export function* blockFaults(config: RigConfig, waveform: WaveformConfig): Generator<Fault> {
  const { slotUs = 0 } = config;
  const { sendRate, blockSamples, format } = waveform;
  const { sendSamples, receiveSamples, capacity } = planBlocks(config, waveform);
  const short = (value: number): number => Number(value.toPrecision(7));
  const exact = (sendRate * slotUs) / 1e6;
  if (!(Math.abs(exact / sendSamples - 1) < 1e-5))
    yield {
      path: ['slotUs'],
      cause: `is ${slotUs}, which is ${short(exact)} of the generator's samples. It must be a whole number of them, as ${short((1e6 * Math.max(1, sendSamples)) / sendRate)} is`,
    };
  if (receiveSamples < 2 - 1e-9 || receiveSamples > 10_000)
    yield {
      path: ['waveform', 'receiveRate'],
      cause: `gives ${short(receiveSamples)} samples a slot, and must give from 2 to 10,000`,
    };
  if (capacity < FEWEST_SLOTS) {
    const needed =
      ((FEWEST_SLOTS + TRAINING.least + TAG_SLOTS + 3 * DARK_SLOTS + 1) *
        Math.max(sendSamples, receiveSamples)) /
      FILLED_SHARE;
    yield {
      path: ['waveform', 'blockSamples'],
      cause: `is ${blockSamples}, but at these rates the smallest block needs ${Math.ceil(needed)}`,
    };
  }
  if (format === 'wav' && !(Number.isInteger(sendRate) && sendRate * 4 * Math.max(2, config.leds) < 2 ** 32))
    yield {
      path: ['waveform', 'format'],
      cause: `is wav, which cannot state a rate of ${sendRate}. Use npy`,
    };
}

/** @param parts The experiment's slots, in order. */
export function blockOf(parts: Slots[], { leds, trainingSlots }: BlockPlan): Block {
  const slots = sum(parts.map((part) => part.leds.length));
  const length = slots + TAG_SLOTS + trainingSlots + 3 * DARK_SLOTS;
  const codes = new Uint16Array(length * leds);
  let at = DARK_SLOTS;
  for (const part of parts) {
    if (part.drives) codes.set(part.drives, at * leds);
    else
      for (let i = 0; i < part.leds.length; i++)
        if (part.leds[i] > 0) codes[(at + i) * leds + part.leds[i] - 1] = part.codes[i];
    at += part.leds.length;
  }
  at += DARK_SLOTS;
  // Half of the marker's slots are dark, and each of the others lights one LED fully.
  for (const [count, seed] of [
    [TAG_SLOTS, randomInt(2, 2 ** 47)],
    [trainingSlots, TRAINING_SEED],
  ]) {
    const random = new Random(seed);
    for (const end = at + count; at < end; at++) {
      const led = random.below(2 * leds);
      if (led < leds) codes[at * leds + led] = WAVEFORM_MAX_CODE;
    }
  }
  return { codes, length, slots, together: parts.some(({ drives }) => drives) };
}
