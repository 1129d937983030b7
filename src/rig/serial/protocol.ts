// The text of the protocol, as docs/protocol.md defines it.
import { CabmError } from '../../base/errors.js';
import type { Slots } from '../rig.js';

export const PROTOCOL_VERSION = 1;
export const DEFAULT_BAUD = 1_000_000;
export const MAX_CODE = 4095;
export const SLOT_CHARS = 3;
/** For each LED, in a slot of an `L` request. */
export const LEVEL_CHARS = 2;
export const SEQUENCE_NUMBERS = 256;
/** The first newline ends whatever the board had half received. */
export const GREETING = '\n?\n';

const DIGIT_ZERO = 48;
const LINE = /^([IPSE])([0-9A-F]{2})([ -~]*)([0-9A-F]{4})$/;

const SETTINGS = [
  'leds',
  'adcBits',
  'slotUs',
  'settleUs',
  'frameSlots',
  'minSlotUs',
  'maxSlotUs',
  'slotStepUs',
  'minSettleUs',
  'maxSettleUs',
  'photodiodes',
] as const;

/** The settings in force on a board, and its limits on them. */
export type Settings = Record<(typeof SETTINGS)[number], number>;

export type Reply = { sequence: number } & (
  | { kind: 'description'; fields: Record<string, string> }
  | { kind: 'settings'; settings: Settings }
  | { kind: 'samples'; samples: Uint16Array; firstSlot: number }
  | { kind: 'error'; reason: string }
);

/** CRC-16/CCITT-FALSE: polynomial 0x1021, starting from 0xffff. */
export function crc16(text: string): number {
  let crc = 0xffff;
  for (let i = 0; i < text.length; i++) {
    let x = (crc >> 8) ^ text.charCodeAt(i);
    x ^= x >> 4;
    crc = ((crc << 8) ^ (x << 12) ^ (x << 5) ^ x) & 0xffff;
  }
  return crc;
}

const hex = (value: number, digits: number): string => value.toString(16).toUpperCase().padStart(digits, '0');

/** A whole line, with its CRC and newline. */
export function frame(kind: string, sequence: number, body: string): string {
  const text = kind + hex(sequence, 2) + body;
  return `${text}${hex(crc16(text), 4)}\n`;
}

/** The body of a set-up request. A time left out is the board's to choose. Firmware 1.0 takes only four fields. */
export function encodeSetUp(
  leds: number,
  adcBits: number,
  slotUs = 0,
  settleUs = 0,
  photodiodes = 1,
): string {
  const fields = [leds, adcBits, slotUs, settleUs, ...(photodiodes === 1 ? [] : [photodiodes])];
  return fields.map((value) => hex(Math.min(value, 0xffff), 4)).join('');
}

/**
 * The bodies of play requests, end to end: of `P`, or of `L` where some slot lights several LEDs. Each slot is sent once
 * for each photodiode, which holds its light.
 * @param maxCode Full drive in `slots`. On the line it is always `MAX_CODE`.
 */
export function encodeSlots(
  { leds, codes, drives }: Slots,
  ledCount: number,
  photodiodes = 1,
  maxCode = MAX_CODE,
): string {
  const text = Buffer.allocUnsafe(leds.length * photodiodes * (drives ? ledCount * LEVEL_CHARS : SLOT_CHARS));
  let at = 0;
  const write = (slot: number, led: number, code: number): void => {
    if (!(led <= ledCount && code <= maxCode)) {
      throw new CabmError(
        `Slot ${slot + 1} asks for LED ${led} at code ${code}. ` +
          `The rig has ${ledCount} LEDs, and codes go up to ${maxCode}.`,
      );
    }
    const scaled = led === 0 ? 0 : Math.round((code * MAX_CODE) / maxCode);
    text[at++] = DIGIT_ZERO + (scaled >> 6);
    text[at++] = DIGIT_ZERO + (scaled & 63);
  };
  for (let i = 0; i < leds.length; i++) {
    for (let n = 0; n < photodiodes; n++) {
      if (drives) {
        for (let m = 0; m < ledCount; m++) write(i, m + 1, drives[i * ledCount + m]);
      } else {
        text[at++] = DIGIT_ZERO + Math.max(leds[i] - 1, 0);
        write(i, leds[i], codes[i]);
      }
    }
  }
  return text.toString('latin1');
}

function decodeSamples(sequence: number, body: string): Reply | undefined {
  if (!/^(?:[0-o]{2})*[0-9A-F]{8}$/.test(body)) return undefined;
  const samples = new Uint16Array((body.length - 8) / 2);
  for (let i = 0; i < samples.length; i++) {
    samples[i] = (body.charCodeAt(2 * i) - DIGIT_ZERO) * 64 + body.charCodeAt(2 * i + 1) - DIGIT_ZERO;
  }
  return { kind: 'samples', sequence, samples, firstSlot: Number.parseInt(body.slice(-8), 16) };
}

function decodeSettings(sequence: number, body: string): Reply | undefined {
  // A board leaves out the last field, its photodiodes, unless the request named them.
  const fields = body.length === 4 * (SETTINGS.length - 1) ? `${body}0001` : body;
  if (fields.length !== 4 * SETTINGS.length || !/^[0-9A-F]*$/.test(fields)) return undefined;
  const values = SETTINGS.map((name, i) => [name, Number.parseInt(fields.slice(4 * i, 4 * i + 4), 16)]);
  return { kind: 'settings', sequence, settings: Object.fromEntries(values) };
}

function decodeDescription(sequence: number, body: string): Reply | undefined {
  if (!body.startsWith(' cabm ')) return undefined;
  const pairs = [...body.matchAll(/ (\w+)=(\S+)/g)].map(([, key, value]) => [key, value]);
  return { kind: 'description', sequence, fields: Object.fromEntries(pairs) };
}

/** What a line from the board says, or nothing if it is damaged or is no reply. */
export function decodeReply(line: string): Reply | undefined {
  const match = LINE.exec(line);
  if (!match || crc16(line.slice(0, -4)) !== Number.parseInt(match[4], 16)) return undefined;
  const [, kind, number, body] = match;
  const sequence = Number.parseInt(number, 16);
  if (kind === 'P') return decodeSamples(sequence, body);
  if (kind === 'S') return decodeSettings(sequence, body);
  return kind === 'I' ? decodeDescription(sequence, body) : { kind: 'error', sequence, reason: body };
}
