import { sum } from '../../base/numbers.js';
import type { Numbers } from '../../files/arrays/array.js';
import type { Pile } from '../../waveform/clipping.js';
import { CLIPPED, spreadOf } from '../../waveform/clipping.js';
import type { Filter } from '../../waveform/equalise.js';
import { BLOCK_SYMBOLS, type SymbolClock } from '../../waveform/symbol-clock.js';
import type { Block, BlockPlan } from './block.js';
import { DARK_SLOTS, TAG_SLOTS } from './block.js';
import { BadRecording, clippedBy, cutShortBy } from './faults.js';

/** Tells a recording that the instruments spoilt from light that was merely poor. */

// A correlation of this many standard errors shows that the light is there.
const MATCH_SIGMAS = 4;
// A stretch with this many times the noise's variance holds something, and one that should have this many cannot be missed.
const LOUD = { heard: 4, expected: 100 };
// Nothing in a room puts the light out and back within a stretch shorter than this.
const SHADOW_SECONDS = 2e-4;
const FROZEN_SLOTS = 64;

// Noise under this share of a step leaves piles and flat stretches of its own accord.
const DITHER_STEPS = 0.5;
// A tag must match at least this share as well as the training does.
const TAG_SHARE = 0.5;

/** A block as the front end gave it, with time running backwards from the marker's end. */
export interface Heard {
  channels: Numbers[];
  clock: SymbolClock;
  filters: Filter[];
  outputs: Float32Array[];
  zeros: number[];
  /** The experiment's slots lie between these two. */
  from: number;
  to: number;
  /** The clearest channel, and its light in each slot if the LEDs are linear. */
  best: number;
  expected: Float32Array;
}

/** The variances of the steps from slot to slot in two series, and their correlation. Steps hide whatever moves slowly. */
function stepsOf(
  outputs: Float32Array,
  expected: Float32Array,
  first: number,
  count: number,
): { heard: number; due: number; correlation: number } {
  let [heard, due, both] = [0, 0, 0];
  for (let i = first + 1; i < first + count; i++) {
    const step = outputs[i] - outputs[i - 1];
    const dueStep = expected[i] - expected[i - 1];
    heard += step * step;
    due += dueStep * dueStep;
    both += step * dueStep;
  }
  return { heard: heard / count, due: due / count, correlation: both / Math.sqrt(heard * due) || 0 };
}

/** The first stretch, if any, that holds something other than the slots sent. `noise` is the variance of its steps. */
function mismatchAt(
  outputs: Float32Array,
  expected: Float32Array,
  scale: number,
  from: number,
  noise: number,
  slotSeconds: number,
): number | undefined {
  const size = BLOCK_SYMBOLS;
  for (let first = from; first + size <= expected.length; first += size) {
    const steps = stepsOf(outputs, expected, first, size);
    const [heard, due, correlation] = [
      steps.heard,
      steps.due * scale ** 2,
      steps.correlation * Math.sign(scale),
    ];
    if (correlation * Math.sqrt(size) > MATCH_SIGMAS || due < LOUD.heard * noise) continue;
    if (heard > LOUD.heard * noise && heard < LOUD.heard * due) return first;
    if (due > LOUD.expected * noise && heard < LOUD.heard * noise && size * slotSeconds < SHADOW_SECONDS)
      return first;
  }
  return undefined;
}

/** Where a noisy recording holds one value for many slots, away from its rails, as when a buffer is padded. */
function frozenAt(
  samples: Numbers,
  from: number,
  to: number,
  period: number,
  rails: Pile[],
): number | undefined {
  const length = Math.ceil((FROZEN_SLOTS * period) / 2);
  for (let first = from; first + length <= to; first += length) {
    const value = samples[first];
    if (
      samples.subarray(first, first + length).every((other) => other === value) &&
      !rails.some((rail) => rail.value === value)
    )
      return first;
  }
  return undefined;
}

/** Throws `BadRecording`. Gives, for each channel, the rails that sums of LEDs met, and how many steps the marker spans. */
export function checkBlock(
  { channels, clock, filters, outputs, from, to, best, expected }: Heard,
  { together, slots }: Block,
  { trainingSlots, sendSamples, receiveSamples }: BlockPlan,
  sendRate: number,
): { rails: Pile[][]; steps: number[] } {
  const marker = stepsOf(outputs[best], expected, trainingSlots / 2, trainingSlots / 2);
  if (
    !(stepsOf(outputs[best], expected, trainingSlots, TAG_SLOTS).correlation / marker.correlation > TAG_SHARE)
  )
    throw new BadRecording(
      'is stale: it is of an earlier block. Check that the generator loads the new file, and that the oscilloscope triggers again.',
    );
  const sampleOf = (slot: number): number => Math.max(0, Math.round(clock.startOf(slot)));
  const missing = sampleOf(to) - channels[0].length;
  if (missing > 0) throw cutShortBy(missing / receiveSamples, 'begins');

  const noise = marker.heard * (1 - marker.correlation ** 2);
  const noiseRms = Math.sqrt(noise / 2) / Math.abs(filters[best].gain);
  const spreads = channels.map((channel, n) => {
    const [own, rest] = [
      [0, trainingSlots],
      [from, to],
    ].map((ends) => spreadOf(channel, ...ends.map(sampleOf)));
    const noisy = !own.spiky && !rest.spiky && noiseRms > DITHER_STEPS * own.step;
    // Only a sum of LEDs may pass the range, since nothing tells the user beforehand how bright one will be.
    const clipped = Math.max(
      ...[own, ...(together ? [] : [rest])].map(({ rails }) => sum(rails.map(({ share }) => share))),
    );
    if (noisy && clipped > CLIPPED.notable)
      throw clippedBy(clipped, channels.length > 1 ? ` of photodiode ${n + 1}` : '');
    return { steps: own.steps, rails: together && (noisy || !own.spiky) ? rest.rails : [] };
  });

  const scale = marker.correlation * Math.sqrt(marker.heard / marker.due);
  // Darkness that holds one value shows a recording in which that is no sign of anything.
  const darkness = channels[best].subarray(
    sampleOf(from - 0.8 * DARK_SLOTS),
    sampleOf(from - 0.6 * DARK_SLOTS),
  );
  const lively = new Set(darkness).size > 2;
  const frozen = lively
    ? frozenAt(channels[best], sampleOf(0), sampleOf(to), receiveSamples, spreads[best].rails)
    : undefined;
  const bad =
    frozen === undefined
      ? mismatchAt(outputs[best], expected, scale, trainingSlots, noise, sendSamples / sendRate)
      : (frozen - sampleOf(0)) / receiveSamples;
  if (bad !== undefined)
    throw new BadRecording(
      `is not in one piece: near slot ${Math.max(0, Math.round(to - bad))} of ${slots} it holds something else. Look for samples that an instrument drops, repeats or pads.`,
    );
  return { rails: spreads.map(({ rails }) => rails), steps: spreads.map(({ steps }) => steps) };
}
