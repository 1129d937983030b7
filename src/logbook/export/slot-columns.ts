/** A run's raw slots as columns, a frame at a time. Both formats of raw samples are made from these. */
import { type History, rulesOf } from '../../bench/experiments/replay.js';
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
import type { Demodulator } from '../../bench/receiver/demodulator.js';
import { codeOf } from '../../rig/rig.js';
import type { Arrays } from './arrays.js';

export interface PlayedFrame extends Frame {
  layout: Layout;
  alphabet: Alphabet;
  slotSeconds: number;
}

export type Values = Uint8Array | Int16Array | Uint16Array | Uint32Array | Float32Array | Float64Array;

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

/** A column with several values for each slot. */
interface Matrix {
  name: string;
  /** Its columns in CSV are this and a number from 1. */
  stem: string;
  dtype: string;
  width: number;
  /** Gives what makes a frame's values, slot by slot. It must be given all the frames, in order. */
  open(): (frame: PlayedFrame) => Values;
}

/** What the detector saw at each photodiode, in counts above darkness. NaN where it saw nothing. */
function corrector({ settings, info, epochs }: History): (frame: PlayedFrame) => Float32Array {
  const { photodiodes = 1 } = info;
  const options = {
    detector: 'ml',
    compensation: settings.compensation,
    predistorted: settings.compensation,
  } as const;
  let receiver: Demodulator | undefined;
  return (frame) => {
    if (receiver?.epoch !== epochs[frame.epoch])
      receiver = rulesOf(settings).receiver(epochs[frame.epoch], info, options);
    const { values } = receiver.receive(frame.point, frame.layout, frame);
    const all = new Float32Array(frame.layout.length * photodiodes).fill(Number.NaN);
    const { branches } = receiver;
    for (const [n, { photodiode }] of branches.entries())
      for (let i = 0; i < frame.layout.length; i++)
        all[i * photodiodes + photodiode] = values[i * branches.length + n];
    return all;
  };
}

/** Every LED's code, slot by slot. */
export function everyCode({ layout, labels, alphabet }: PlayedFrame, count: number): Uint16Array {
  const slots = slotsOf(layout, labels, alphabet);
  return (
    slots.drives ??
    new Uint16Array(layout.length * count).map((_, at) =>
      codeOf(slots, Math.floor(at / count), (at % count) + 1),
    )
  );
}

export const lightsTogether = ({ epochs }: History): boolean =>
  epochs.some(({ plans }) => plans.some(({ drives }) => drives));

/** Every column, in order. A run that lit several LEDs at once has all their codes too. */
export function slotMatrices(history: History): Matrix[] {
  const { photodiodes = 1, leds } = history.info;
  const codes: Matrix = {
    name: 'codes',
    stem: 'code',
    dtype: '<u2',
    width: leds,
    open: () => (frame) => everyCode(frame, leds),
  };
  return [
    ...Object.entries(SLOT_COLUMNS).map(([name, { dtype, of }]) => ({
      name,
      stem: name,
      dtype,
      width: name === 'sample' ? photodiodes : 1,
      open: () => of,
    })),
    {
      name: 'corrected',
      stem: 'corrected',
      dtype: '<f4',
      width: photodiodes,
      open: () => corrector(history),
    },
    ...(lightsTogether(history) ? [codes] : []),
  ];
}

export function slotArrays(slots: number, history: History): Arrays {
  function* pieces({ width, open }: Matrix): Generator<Values> {
    for (let column = 0; column < width; column++) {
      const of = open();
      for (const frame of playedFrames(history)) {
        const all = of(frame);
        yield width === 1 ? all : all.slice(0, frame.layout.length).map((_, i) => all[i * width + column]);
      }
    }
  }
  const columns = slotMatrices(history).map((matrix) => [
    matrix.name,
    { dtype: matrix.dtype, ...(matrix.width > 1 && { width: matrix.width }), pieces: pieces(matrix) },
  ]);
  return { length: slots, entries: 'slots', columns: Object.fromEntries(columns) };
}
