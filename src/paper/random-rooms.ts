import { tabulate } from '../base/numbers.js';
import { toDb } from '../base/power.js';
import { Random } from '../base/random.js';
import type { Scheme } from '../link/design.js';
import { type Position, roomChannel, roomGains } from '../link/lambertian.js';
import { PAPER_NOISE } from '../link/noise.js';
import { requiredPowers } from '../link/required-power.js';
import type { Series } from '../report/chart.js';
import type { Figure } from './figure.js';
import { channelOf, PAPER_ROOM, ROOM_SIZE_M, type Setting } from './setting.js';

export const TARGET_BERS = [1e-2, 1e-6];
/** The numbers of LEDs, of the paper's 2 to 8, that leave Algorithm 1 a choice. */
export const UNEVEN_LEDS = [3, 5, 6, 7];

/** Rooms of the paper's size, with eight LEDs anywhere on the ceiling and the photodiode anywhere below. */
export class RandomRooms {
  readonly settings: Setting[];
  /** Of each room, with three tilted photodiodes in place of its one. */
  readonly channels: number[][][] = [];
  private readonly known = new Map<string, number[][]>();

  constructor(count: number, seed: number) {
    this.settings = tabulate(count, (room) => {
      const random = new Random(seed, room);
      const at = (z: number): Position => [
        random.uniform() * ROOM_SIZE_M.x,
        random.uniform() * ROOM_SIZE_M.y,
        z,
      ];
      const leds = PAPER_ROOM.leds.map(() => at(ROOM_SIZE_M.z));
      const position = at(PAPER_ROOM.photodiode[2]);
      const gains = roomGains({ ...PAPER_ROOM, leds, photodiode: position });
      this.channels.push(
        roomChannel({
          ...PAPER_ROOM,
          leds,
          photodiodes: [0, 120, 240].map((azimuthDeg) => ({ position, tiltDeg: 35, azimuthDeg })),
        }),
      );
      return { gains, noise: PAPER_NOISE };
    });
  }

  /** For each room, the power in dB that reaches one of `TARGET_BERS`, with K = 5 and ς = 0. */
  neededDb(leds: number, scheme: Scheme, target: number): number[] {
    const key = `${leds} ${scheme}`;
    const powers =
      this.known.get(key) ??
      this.settings.map((setting) => requiredPowers(channelOf(setting, leds, scheme), TARGET_BERS));
    this.known.set(key, powers);
    return powers.map((room) => toDb(room[TARGET_BERS.indexOf(target)]));
  }

  /** For each room, how many dB less power `scheme` needs than `baseline`. */
  savingsDb(leds: number, scheme: Scheme, baseline: Scheme, target: number): number[] {
    const before = this.neededDb(leds, baseline, target);
    return this.neededDb(leds, scheme, target).map((after, room) => before[room] - after);
  }
}

export function randomRoomsFigure(rooms: RandomRooms): Figure {
  const series = (['cabm', 'precoded', 'optimal', 'pam'] as const).flatMap((scheme) =>
    TARGET_BERS.map((target, i): Series => {
      const savings = rooms.savingsDb(5, scheme, 'fixed', target).sort((a, b) => a - b);
      return {
        name: scheme,
        role: `BER ${target.toExponential()}`,
        style: 'line',
        scheme,
        variant: i,
        marked: true,
        points: savings.map((x, rank) => ({ x, y: (100 * (rank + 1)) / savings.length })),
      };
    }),
  );
  return {
    name: 'random-rooms',
    chart: {
      kind: 'xy',
      title: `Power saved over the fixed mapping, in ${rooms.settings.length} random rooms`,
      note: 'Not in the paper. M = 5, K = 5, ς = 0, equal transmitted power. Left of 0 dB, fixed is the better.',
      x: { label: 'Power saved at the same BER (dB)' },
      y: { label: 'Rooms that save this much or less (%)', min: 0, max: 100 },
      series,
      rules: { name: 'no saving', at: [0] },
    },
  };
}
