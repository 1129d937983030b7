/**
 * A frame is a burst of one point's symbols, with pilots. Each group of 16 slots holds 14 symbols and a pair of
 * pilots: one LED lit, then darkness. Logbooks store only the symbols, so this layout is part of their format.
 */
import { clamp } from '../../base/numbers.js';
import { permutation, Random } from '../../base/random.js';
import { carve } from '../../base/slab.js';
import type { Slots } from '../../rig/rig.js';
import type { Recording } from './recording.js';

export interface Frame extends Recording {
  /** Its place in the run, from 0. */
  number: number;
  point: number;
  /** Which calibration and designs it used. */
  epoch: number;
  /** The K-bit words sent. */
  labels: Uint16Array;
}

/** Each slot's role: `PAYLOAD`, `DARK`, or the number of the LED that it lights as a pilot. */
export type Layout = Uint8Array;
export const PAYLOAD = 0;
export const DARK = 255;

const GROUP_SLOTS = 16;
export const GROUP_SYMBOLS = 14;
const MOST_GROUPS = 64;
export const MOST_PILOTS = 2 * MOST_GROUPS;
export const PAYLOAD_SHARE = GROUP_SYMBOLS / GROUP_SLOTS;

/** An eighth of a second, to follow drift and to interleave; up to a half on slow rigs, for 16 pilots to fit flicker to. */
function frameGroups(slotSeconds: number): number {
  const within = (seconds: number): number => Math.round(seconds / (slotSeconds * GROUP_SLOTS));
  return clamp(within(0.125), clamp(within(0.5), 2, 16), MOST_GROUPS);
}

export const frameSlots = (slotSeconds: number): number => frameGroups(slotSeconds) * GROUP_SLOTS;
export const frameSymbols = (slotSeconds: number): number => frameGroups(slotSeconds) * GROUP_SYMBOLS;

/** @param leds How many LEDs send pilots: none in a lab's own recording. */
export function frameLayout(number: number, symbols: number, leds: number): Layout {
  const groups = leds > 0 ? Math.floor(symbols / GROUP_SYMBOLS) : 0;
  const layout = carve(Uint8Array, symbols + 2 * groups);
  for (let group = 0; group < groups; group++) {
    const count = number * groups + group;
    // Evenly spaced pilots would alias one harmonic of the mains onto another.
    const hash = Math.imul(count ^ (Math.imul(count, 0x9e3779b1) >>> 15), 0x85ebca6b) >>> 16;
    const slot = group * GROUP_SLOTS + (hash % (GROUP_SLOTS - 1));
    layout[slot] = (count % leds) + 1;
    layout[slot + 1] = DARK;
  }
  return layout;
}

/**
 * A frame's words depend only on the seed and its number, so a resumed run sends what an unbroken one would. A
 * `balanced` frame is dealt from shuffled packs of all the words, so each comes equally often, give or take one.
 */
export function payloadOf(
  seed: number,
  frame: number,
  symbols: number,
  bits: number,
  balanced = false,
): Uint16Array {
  const random = new Random(seed, frame);
  const labels = new Uint16Array(symbols);
  if (balanced) {
    const [pack, order] = [permutation(2 ** bits, random), permutation(symbols, random)];
    for (let i = 0; i < symbols; i++) labels[i] = pack[order[i] % pack.length];
  } else for (let i = 0; i < symbols; i++) labels[i] = random.int32() >>> (32 - bits);
  return labels;
}

/** What to play for each label, and the code of each LED's pilot. */
export interface Alphabet extends Slots {
  pilotCodes: number[];
}

export function slotsOf(layout: Layout, labels: Uint16Array, alphabet: Alphabet): Slots {
  const { leds: ledOf, codes: codeOf, pilotCodes } = alphabet;
  const leds = carve(Uint8Array, layout.length);
  const codes = carve(Uint16Array, layout.length);
  for (let i = 0, symbol = 0; i < layout.length; i++) {
    const role = layout[i];
    if (role === PAYLOAD) {
      const label = labels[symbol++];
      leds[i] = ledOf[label];
      codes[i] = codeOf[label];
    } else if (role !== DARK) {
      leds[i] = role;
      codes[i] = pilotCodes[role - 1];
    }
  }
  return {
    leds,
    codes,
    ...(alphabet.drives && { drives: drivesOf(layout, labels, alphabet.drives, alphabet) }),
  };
}

function drivesOf(
  layout: Layout,
  labels: Uint16Array,
  table: Uint16Array,
  { leds, pilotCodes }: Alphabet,
): Uint16Array {
  const count = table.length / leds.length;
  const drives = new Uint16Array(layout.length * count);
  for (let i = 0, symbol = 0; i < layout.length; i++) {
    const role = layout[i];
    if (role === PAYLOAD)
      for (let m = 0, from = labels[symbol++] * count; m < count; m++)
        drives[i * count + m] = table[from + m];
    else if (role !== DARK) drives[i * count + role - 1] = pilotCodes[role - 1];
  }
  return drives;
}

/** A value for each slot, from one for each label and one for each LED's pilot. Dark pilots get 0. */
export function slotValues(
  layout: Layout,
  labels: Uint16Array,
  ofLabels: ArrayLike<number>,
  ofPilots: ArrayLike<number>,
): Float64Array {
  const values = new Float64Array(layout.length);
  for (let i = 0, symbol = 0; i < layout.length; i++)
    if (layout[i] !== DARK)
      values[i] = layout[i] === PAYLOAD ? ofLabels[labels[symbol++]] : ofPilots[layout[i] - 1];
  return values;
}
