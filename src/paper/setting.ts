import { InputError } from '../base/errors.js';
import { designLink, type OneLitDesign, type Scheme } from '../link/design.js';
import { type Room, roomGains } from '../link/lambertian.js';
import { splitBits } from '../link/mapping.js';
import type { Channel } from '../link/required-power.js';

export const ROOM_SIZE_M = { x: 5, y: 4, z: 3 };

/** The paper's room and photodiode. It gives no LED positions, so these are ours; M LEDs are the first M. */
export const PAPER_ROOM: Room = {
  leds: [
    [1, 1.1, 3],
    [2.3, 2.2, 3],
    [3.9, 1, 3],
    [1.6, 2.9, 3],
    [3.3, 2.7, 3],
    [3, 1.4, 3],
    [1.2, 2.1, 3],
    [4.2, 2.9, 3],
  ],
  photodiode: [2.5, 2, 0.8],
  areaM2: 1e-4,
  semiAngleDeg: 35,
  fovDeg: 72,
};

/** The LEDs and the noise that the figures are drawn for. */
export interface Setting {
  /** From three to eight gains, all above zero. */
  gains: number[];
  noise: number;
}

export function createSetting(noise: number, gains: number[] = roomGains(PAPER_ROOM)): Setting {
  const live = gains.filter((gain) => gain > 0);
  if (live.length < 3) {
    throw new InputError(`The paper's figures need at least 3 LEDs in view, not ${live.length}.`, 'gains');
  }
  return { gains: live.slice(0, PAPER_ROOM.leds.length), noise };
}

/** The paper's numbers of LEDs, each cut down to what the setting has. */
export function ledCounts({ gains }: Setting, wanted: number[]): number[] {
  return [...new Set(wanted.map((leds) => Math.min(leds, gains.length)))];
}

export function channelOf(setting: Setting, leds: number, scheme: Scheme, bits = 5, varsigma = 0): Channel {
  return { gains: setting.gains.slice(0, leds), noise: setting.noise, scheme, bits, varsigma };
}

export interface UnitLink {
  leds: number;
  /** The higher PAM order is 2^q. */
  q: number;
  scheme?: Scheme;
  varsigma?: number;
}

/** A link for the paper's SNR axis P/σ²: P is 1, and so is the strongest gain. */
export function unitDesign(
  allGains: number[],
  { leds, q, scheme = 'cabm', varsigma = 0 }: UnitLink,
): OneLitDesign {
  const used = allGains.slice(0, leds);
  const gains = used.map((gain) => gain / Math.max(...used));
  const bits = splitBits(gains.length, 0).prefixBits + q;
  return designLink({ gains, bits, scheme, power: 1, varsigma, budget: 'received' });
}
