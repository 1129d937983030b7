/** A run's raw slots as columns, a frame at a time. Both formats of raw samples are made from these. */
import { tabulate } from '../../base/numbers.js';
import type { History } from '../../bench/experiments/replay.js';
import { alphabetsOf } from '../../bench/model/epoch.js';
import {
  type Alphabet,
  type Frame,
  frameLayout,
  type Layout,
  PAYLOAD,
  slotsOf,
} from '../../bench/model/frame.js';
import { slotTimes } from '../../bench/model/recording.js';
import { type Arrays, columnsOf } from './arrays.js';

export interface PlayedFrame extends Frame {
  layout: Layout;
  alphabet: Alphabet;
  slotSeconds: number;
}

export type Values = Uint8Array | Int16Array | Uint16Array | Uint32Array | Float64Array;

export const NO_LABEL = -1;

function labelsBySlot({ layout, labels }: PlayedFrame): Int16Array {
  const bySlot = new Int16Array(layout.length);
  for (let i = 0, symbol = 0; i < layout.length; i++)
    bySlot[i] = layout[i] === PAYLOAD ? labels[symbol++] : NO_LABEL;
  return bySlot;
}

function flags(length: number, holds: (slot: number) => boolean): Uint8Array {
  const values = new Uint8Array(length);
  for (let i = 0; i < length; i++) values[i] = holds(i) ? 1 : 0;
  return values;
}

function timesOf(frame: PlayedFrame): Float64Array {
  return slotTimes(frame, frame.slotSeconds, new Float64Array(frame.layout.length));
}

/** The samples of one photodiode, from 0. */
function samplesAt({ samples, layout }: PlayedFrame, photodiode: number): Uint16Array {
  const photodiodes = samples.length / layout.length;
  const own = new Uint16Array(layout.length);
  for (let i = 0; i < own.length; i++) own[i] = samples[i * photodiodes + photodiode];
  return own;
}

function lostFlags(frame: PlayedFrame): Uint8Array {
  const times = timesOf(frame);
  return flags(times.length, (slot) => Number.isNaN(times[slot]));
}

/** Each column's NumPy type, and its values in one frame. `sample` has one for each photodiode, slot by slot. */
export const SLOT_COLUMNS: Record<string, { dtype: string; of(frame: PlayedFrame): Values }> = {
  seconds: { dtype: '<f8', of: timesOf },
  led: { dtype: '|u1', of: ({ layout, labels, alphabet }) => slotsOf(layout, labels, alphabet).leds },
  code: { dtype: '<u2', of: ({ layout, labels, alphabet }) => slotsOf(layout, labels, alphabet).codes },
  sample: { dtype: '<u2', of: ({ samples }) => samples },
  label: { dtype: '<i2', of: labelsBySlot },
  pilot: { dtype: '|b1', of: ({ layout }) => flags(layout.length, (slot) => layout[slot] !== PAYLOAD) },
  lost: { dtype: '|b1', of: lostFlags },
  frame: { dtype: '<u4', of: ({ layout, number }) => new Uint32Array(layout.length).fill(number) },
  point: { dtype: '<u2', of: ({ layout, point }) => new Uint16Array(layout.length).fill(point + 1) },
  epoch: { dtype: '<u4', of: ({ layout, epoch }) => new Uint32Array(layout.length).fill(epoch) },
};

export function* playedFrames({ frames, epochs, info }: History): Generator<PlayedFrame> {
  let current = { epoch: 0, alphabets: alphabetsOf(epochs[0]) };
  for (const frame of frames) {
    const { number, epoch, point, labels } = frame;
    if (epoch !== current.epoch) current = { epoch, alphabets: alphabetsOf(epochs[epoch]) };
    const layout = frameLayout(number, labels.length, epochs[epoch].pilotCodes.length);
    yield { ...frame, layout, alphabet: current.alphabets[point], slotSeconds: info.slotSeconds };
  }
}

/** The columns with one value a slot: several photodiodes have `sample_1`, `sample_2` and so on. */
export function flatColumns(photodiodes: number): [name: string, of: (frame: PlayedFrame) => Values][] {
  return Object.entries(SLOT_COLUMNS).flatMap(
    ([name, { of }]): ReturnType<typeof flatColumns> =>
      name === 'sample' && photodiodes > 1
        ? tabulate(photodiodes, (n) => [`sample_${n + 1}`, (frame) => samplesAt(frame, n)])
        : [[name, of]],
  );
}

/** With several photodiodes, `sample` is a matrix with a column for each. */
export function slotArrays(slots: number, history: History): Arrays {
  const { photodiodes = 1 } = history.info;
  function* byPhotodiode(): Generator<Uint16Array> {
    for (let n = 0; n < photodiodes; n++)
      for (const frame of playedFrames(history)) yield samplesAt(frame, n);
  }
  const columns = columnsOf(SLOT_COLUMNS, () => playedFrames(history));
  if (photodiodes > 1) columns.sample = { ...columns.sample, width: photodiodes, pieces: byPhotodiode() };
  return { length: slots, entries: 'slots', columns };
}
