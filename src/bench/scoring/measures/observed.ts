/** What the measures are made from: the symbols sent, beside the values that the detector saw for them. */
import { clamp } from '../../../base/numbers.js';
import { type ReceiverNoise, varianceAt } from '../../../link/noise.js';
import type { RigInfo } from '../../../rig/rig.js';
import { type Frame, frameSymbols, type Layout, PAYLOAD } from '../../model/frame.js';
import type { RunSettings } from '../../model/settings.js';
import { LOST, MOST_WEIGHED, type Reception } from '../../receiver/reception.js';

/** The symbols of one frame that arrived. `values` holds N for each symbol, and `points` N for each label. */
export interface Observed {
  frame: number;
  epoch: number;
  labels: Uint16Array;
  values: Float64Array;
  /** What the detector expected. */
  points: Float64Array;
  noise: ReceiverNoise;
  feedback?: Feedback;
}

/** What a receiver that feeds its decisions back knows besides. */
interface Feedback {
  /** By symbol: its variance, over that of the white noise. */
  spreads: Float32Array;
  /** The labels under which a symbol's values would be others, and those N values. A symbol's begin at `starts`. */
  starts: Uint32Array;
  labels: Uint16Array;
  values: Float32Array;
}

// Bounds on a run's memory, and on the likelihoods to be worked out when it ends.
const RUN_VALUES = 2 ** 21;
const RUN_LIKELIHOODS = 2 ** 26;
const POINT_SYMBOLS = 2 ** 17;
const FEWEST_FRAMES = 4;
// How many times the memory a symbol takes with its feedback.
const FEEDBACK_SIZE = 4;
const NEGLIGIBLE_SIGMAS = 0.02;

/** How many frames of each point a run observes, at most. */
export function observedFrames(
  { bits, points }: RunSettings,
  { slotSeconds, photodiodes = 1 }: RigInfo,
  fedBack: boolean,
): number {
  const symbols =
    Math.min(RUN_VALUES / (fedBack ? FEEDBACK_SIZE : 1), RUN_LIKELIHOODS / 2 ** bits) /
    points.length /
    photodiodes;
  const frame = frameSymbols(slotSeconds);
  return Math.floor(clamp(symbols, FEWEST_FRAMES * frame, POINT_SYMBOLS) / frame);
}

let spare = { labels: new Uint16Array(), values: new Float32Array() };

function feedbackOf(
  layout: Layout,
  reception: Reception,
  { photodiodes }: ReceiverNoise,
): Feedback | undefined {
  const { weighed, variances, decided, constellation } = reception;
  if (!weighed || !variances) return undefined;
  const size = photodiodes.length;
  const [spreads, starts] = [new Float32Array(layout.length), new Uint32Array(layout.length + 1)];
  if (spare.values.length < weighed.values.length)
    spare = { labels: new Uint16Array(weighed.values.length), values: weighed.values.slice() };
  const { labels, values } = spare;
  let [symbols, count] = [0, 0];
  const least = photodiodes.map(({ variance }) => NEGLIGIBLE_SIGMAS * Math.sqrt(variance));
  for (let slot = 0; slot < layout.length; slot++) {
    if (layout[slot] !== PAYLOAD || decided[slot] === LOST) continue;
    let spread = 1;
    for (let n = 0; n < size; n++) {
      const white = varianceAt(photodiodes[n], constellation.levels[decided[slot] * size + n]);
      spread += variances[slot * size + n] / white / size;
    }
    spreads[symbols++] = spread;
    const near = weighed.labels[slot];
    for (let k = 0, at = slot * MOST_WEIGHED * size; k < near.length; k++, at += size) {
      let differs = false;
      for (let n = 0; n < size; n++)
        differs ||= Math.abs(weighed.values[at + n] - reception.values[slot * size + n]) > least[n];
      if (!differs) continue;
      for (let n = 0; n < size; n++) values[count * size + n] = weighed.values[at + n];
      labels[count++] = near[k];
    }
    starts[symbols] = count;
  }
  return { spreads, starts, labels: labels.slice(0, count), values: values.slice(0, count * size) };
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
    epoch: frame.epoch,
    labels: labels.subarray(0, count),
    values: values.subarray(0, count * size),
    points: reception.constellation.levels,
    noise,
    feedback: feedbackOf(layout, reception, noise),
  };
}

/** Where `feedback` has a symbol's values under this label, or −1 if they are the symbol's own. */
export function weighedAs({ starts, labels }: Feedback, symbol: number, label: number): number {
  for (let k = starts[symbol]; k < starts[symbol + 1]; k++) if (labels[k] === label) return k;
  return -1;
}

/** Writes how far each symbol's value at photodiode n lies from the point of the label sent. */
export function residualsAt(
  frame: Observed,
  n: number,
  residuals: Float64Array = new Float64Array(frame.labels.length),
): Float64Array {
  const { labels, values, points, noise, feedback } = frame;
  const size = noise.photodiodes.length;
  for (let i = 0; i < labels.length; i++) {
    const k = feedback ? weighedAs(feedback, i, labels[i]) : -1;
    residuals[i] =
      (feedback && k >= 0 ? feedback.values[k * size + n] : values[i * size + n]) -
      points[labels[i] * size + n];
  }
  return residuals;
}
