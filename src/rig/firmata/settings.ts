import { InputError } from '../../base/errors.js';
import { tabulate } from '../../base/numbers.js';
import type { RigConfig } from '../schema.js';

/** The PWM pins of an Uno or Nano. */
export const UNO_PWM_PINS = [3, 5, 6, 9, 10, 11];
export const FIRMATA_BAUD = 57600;
/** That of ConfigurableFirmata's example. */
export const OTHER_BAUD = 115_200;
export const UPLOAD =
  'Upload StandardFirmata 2.4 or later, or ConfigurableFirmata with analog input and output.';
/** Suits the filter of docs/circuits/firmata-filter.cir. */
export const FIRMATA_SETTLE_US = 13_000;
const MAX_SLOT_US = 1_000_000;

// A start bit, eight data bits and a stop bit.
const BITS_PER_BYTE = 10;
// The Uno's USB bridge runs 2.1% fast at 57,600 baud, and its clock may add a little.
const FAST_LINE = 1.03;
// What a slot sends outside its settling time: 4 bytes to begin, 2 to end reports, 3 for off and 4 to check that.
const OVERHEAD_BYTES = 13;
/** The end of the settling time, in which the LED is checked and the sample asked for. */
export const ASKING_BYTES = 6;
/** What each further photodiode adds, to turn its reports on and off. */
export const SAMPLE_BYTES = 4;

/** A slot's length, in bytes on the serial line: the line's own clock is what paces it. */
export interface SlotTiming {
  byteSeconds: number;
  settleSeconds: number;
  slotSeconds: number;
  /** From the end of the command that lights an LED to the end of the one that samples it. */
  settleBytes: number;
  /** What a longer slot than need be spends dark. */
  restBytes: number;
}

export function slotTiming(config: RigConfig): SlotTiming {
  const { name, baud = FIRMATA_BAUD, settleUs = FIRMATA_SETTLE_US, slotUs, photodiodes = 1 } = config;
  const byteSeconds = BITS_PER_BYTE / baud;
  const settleSeconds = settleUs / 1e6;
  const settleBytes = Math.max(ASKING_BYTES + 1, Math.ceil((settleSeconds * FAST_LINE) / byteSeconds));
  const leastBytes = settleBytes + OVERHEAD_BYTES + SAMPLE_BYTES * (photodiodes - 1);
  const leastUs = Math.ceil(leastBytes * byteSeconds * 1e6);
  if (slotUs !== undefined && slotUs < leastUs) {
    const cause = `settling for ${settleUs} µs at ${baud} baud needs ${leastUs}`;
    throw new InputError(`${name}: slotUs is ${slotUs}, but ${cause}. Raise it, or leave it out.`, 'slotUs');
  }
  if ((slotUs ?? leastUs) > MAX_SLOT_US) {
    throw new InputError(
      `${name}: a Firmata slot lasts at most ${MAX_SLOT_US} µs. Lower slotUs and settleUs.`,
    );
  }
  const slotBytes = Math.max(leastBytes, Math.round((slotUs ?? 0) / 1e6 / byteSeconds));
  return {
    byteSeconds,
    settleSeconds,
    slotSeconds: slotBytes * byteSeconds,
    settleBytes,
    restBytes: slotBytes - leastBytes,
  };
}

/** The longest settling that fits a slot. */
export function latestSettleUs({ baud = FIRMATA_BAUD, photodiodes = 1 }: RigConfig, slotUs: number): number {
  const byteUs = (1e6 * BITS_PER_BYTE) / baud;
  const bytes = Math.floor(slotUs / byteUs) - OVERHEAD_BYTES - SAMPLE_BYTES * (photodiodes - 1);
  return Math.max(1, Math.floor((bytes * byteUs) / FAST_LINE));
}

/** The analog channel of each photodiode, on a board that has these. */
export function analogChannels({ name, analogPin, photodiodes = 1 }: RigConfig, offered: number[]): number[] {
  const channels = tabulate(photodiodes, (n) => analogPin + n);
  // A Firmata message has four bits for the channel.
  const usable = offered.filter((channel) => channel < 16).sort((a, b) => a - b);
  if (channels.every((channel) => usable.includes(channel))) return channels;
  const [key, asked] = !usable.includes(analogPin)
    ? ['analogPin', `analogPin is ${analogPin}`]
    : ['photodiodes', `${photodiodes} photodiodes need A${analogPin} to A${analogPin + photodiodes - 1}`];
  throw new InputError(
    `${name}: ${asked}, but the board has ${usable.length} analog pins: ${usable.map((channel) => `A${channel}`).join(', ')}.`,
    key,
  );
}

/** The pin of each LED: those of the rig file, or else the board's PWM pins in rising order. */
export function ledPins({ name, leds, pins }: RigConfig, pwmPins: number[]): number[] {
  const offer = `The board's PWM pins are ${pwmPins.join(', ') || 'none'}.`;
  const chosen = pins ?? pwmPins.slice(0, leds);
  if (chosen.length !== leds) {
    throw new InputError(
      `${name}: leds is ${leds}, but there are ${chosen.length} pins for them. ${offer}`,
      'pins',
    );
  }
  const wrong = chosen.find((pin, i) => !pwmPins.includes(pin) || chosen.indexOf(pin) < i);
  if (wrong !== undefined) {
    const cause = pwmPins.includes(wrong) ? 'is listed twice' : 'has no PWM';
    throw new InputError(`${name}: pin ${wrong} ${cause}. ${offer}`, 'pins');
  }
  return chosen;
}
