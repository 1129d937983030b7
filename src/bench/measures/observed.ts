/** What the measures are made from: the symbols sent, beside the values that the detector saw for them. */
import { clamp } from '../../base/numbers.js';
import type { ReceiverNoise } from '../../link/noise.js';
import type { RigInfo } from '../../rig/rig.js';
import { type Frame, frameSymbols, type Layout, PAYLOAD } from '../frame.js';
import { LOST, type Reception } from '../receiver/reception.js';
import type { RunSettings } from '../settings.js';

/** The symbols of one frame that arrived. `values` holds N for each symbol, and `points` N for each label. */
export interface Observed {
  frame: number;
  labels: Uint16Array;
  values: Float64Array;
  /** What the detector expected. */
  points: Float64Array;
  noise: ReceiverNoise;
}

// Bounds on a run's memory, and on the likelihoods to be worked out when it ends.
const RUN_VALUES = 2 ** 21;
const RUN_LIKELIHOODS = 2 ** 26;
const POINT_SYMBOLS = 2 ** 17;
const FEWEST_FRAMES = 4;

/** How many frames of each point a run observes, at most. */
export function observedFrames(
  { bits, points }: RunSettings,
  { slotSeconds, photodiodes = 1 }: RigInfo,
): number {
  const symbols = Math.min(RUN_VALUES, RUN_LIKELIHOODS / 2 ** bits) / points.length / photodiodes;
  const frame = frameSymbols(slotSeconds);
  return Math.floor(clamp(symbols, FEWEST_FRAMES * frame, POINT_SYMBOLS) / frame);
}

export function observe(frame: Frame, layout: Layout, reception: Reception, noise: ReceiverNoise): Observed {
  const size = noise.photodiodes.length;
  const labels = new Uint16Array(frame.labels.length);
  const values = new Float64Array(size * labels.length);
  let count = 0;
  for (let slot = 0, symbol = 0; slot < layout.length; slot++) {
    if (layout[slot] !== PAYLOAD) continue;
    const label = frame.labels[symbol++];
    if (reception.decided[slot] === LOST) continue;
    for (let n = 0; n < size; n++) values[count * size + n] = reception.values[slot * size + n];
    labels[count++] = label;
  }
  return {
    frame: frame.number,
    labels: labels.subarray(0, count),
    values: values.subarray(0, count * size),
    points: reception.constellation.levels,
    noise,
  };
}

/** Writes how far each symbol's value at photodiode n lies from the point of the label sent. */
export function missesOf(
  { labels, values, points, noise }: Observed,
  n: number,
  misses: Float64Array = new Float64Array(labels.length),
): Float64Array {
  const size = noise.photodiodes.length;
  for (let i = 0; i < labels.length; i++) misses[i] = values[i * size + n] - points[labels[i] * size + n];
  return misses;
}
