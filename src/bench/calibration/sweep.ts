import { setImmediate as nextTick } from 'node:timers/promises';
import { InputError } from '../../base/errors.js';
import { clamp, tabulate } from '../../base/numbers.js';
import { permutation, type Random } from '../../base/random.js';
import { PlayQueue } from '../../rig/play-queue.js';
import type { Rig, RigInfo, Slots } from '../../rig/rig.js';
import { slotsBetween } from '../../rig/rig.js';
import { frameSlots } from '../model/frame.js';
import { record, type Sweep } from '../model/recording.js';

export interface CalibratingEvent {
  type: 'calibrating';
  fraction: number;
  secondsLeft: number;
}

const FRAMES_PER_TICK = 32;
const DARK_SHARE = 0.25;
const FEWEST_SLOTS_PER_LED = 64;
const SLOTS = { fewest: 30_000, usual: 160_000, most: 2 ** 26 };

/** 8 s for up to six LEDs, or less on a fast rig; more for more LEDs, and long enough on a slow rig for 300 samples of each. */
export function defaultSweepSeconds({ leds, slotSeconds, blockSlots = Infinity }: RigInfo): number {
  // One exchange should do, unless blocks are very small. A block is filled with whole frames.
  const exchange = Math.max(SLOTS.fewest, blockSlots - frameSlots(slotSeconds)) * slotSeconds;
  return Math.max(
    Math.min(exchange, Math.min(8, SLOTS.usual * slotSeconds) * Math.sqrt(Math.max(1, leds / 6))),
    300 * leds * slotSeconds,
  );
}

/** Every LED at every drive step equally often, among dark slots, in shuffled order so that drift favours none. */
export function planSweep(info: RigInfo, seconds: number, random: Random): Slots {
  const { leds, maxCode, slotSeconds } = info;
  const length = Math.max(Math.floor(seconds / slotSeconds), FEWEST_SLOTS_PER_LED * leds);
  if (length > SLOTS.most)
    throw new InputError(
      `A calibration of ${seconds} s would be ${length.toExponential(1)} slots on this rig. The limit is ${Number((SLOTS.most * slotSeconds).toPrecision(2))} s.`,
      'calibrationSeconds',
    );
  const perLed = (length * (1 - DARK_SHARE)) / leds;
  const steps = clamp(Math.floor(perLed / 30), 6, 32);
  // Steps crowd towards zero, where LEDs bend most and low powers live.
  const stepCodes = tabulate(steps, (k) => Math.ceil(maxCode * ((k + 1) / steps) ** 2));
  const lit = Math.floor(perLed / steps) * steps * leds;
  const slots = { leds: new Uint8Array(length), codes: new Uint16Array(length) };
  const order = permutation(length, random);
  for (let i = 0; i < length; i++) {
    if (order[i] >= lit) continue;
    slots.leds[i] = (order[i] % leds) + 1;
    slots.codes[i] = stepCodes[Math.floor(order[i] / leds) % steps];
  }
  return slots;
}

/** Plays a sweep a frame at a time, so that it reports progress and can be stopped. */
export async function* playSweep(
  rig: Rig,
  slots: Slots,
  signal?: AbortSignal,
): AsyncGenerator<CalibratingEvent, Sweep> {
  const { slotSeconds, leds, photodiodes = 1 } = rig.info;
  const { length } = slots.leds;
  const size = frameSlots(slotSeconds);
  const whole = {
    samples: new Uint16Array(length * photodiodes),
    times: new Float64Array(length),
    framesLost: 0,
  };
  const queue = new PlayQueue<number>(rig, signal);
  for (let next = 0; next < length || queue.length > 0; ) {
    signal?.throwIfAborted();
    for (; next < length && queue.hasRoom(size); next += size)
      queue.add(slotsBetween(slots, next, next + size, leds), next);
    const { capture, tag: first } = await queue.take();
    whole.samples.set(capture.samples, first * photodiodes);
    whole.times.set(capture.times, first);
    whole.framesLost += capture.framesLost;
    const done = first + capture.times.length;
    // A simulated rig never waits, and signals would starve.
    if (first % (FRAMES_PER_TICK * size) === 0) await nextTick();
    yield { type: 'calibrating', fraction: done / length, secondsLeft: (length - done) * slotSeconds };
  }
  return { ...slots, ...record(whole, slotSeconds) };
}
