import type { TestContext } from 'vitest';
import { Random } from '../../src/base/random.js';
import { type LightPath, ReferenceBoard } from '../../src/rig/emulated/board.js';
import { emulatedCable } from '../../src/rig/emulated/cable.js';
import { PwmBoard } from '../../src/rig/emulated/pwm-board.js';
import { runInRealTime } from '../../src/rig/emulated/real-time.js';
import type { Capture, Slots } from '../../src/rig/rig.js';
import type { RigConfig } from '../../src/rig/schema.js';
import { openBoardRig } from '../../src/rig/serial/board-rig.js';
import { openPty } from './pty.js';

export function boardConfig(keys: Partial<RigConfig> = {}): RigConfig {
  return { name: 'desk', driver: 'serial', leds: 6, adc: 'internal', analogPin: 0, ...keys };
}

/** A light path without noise, whose every sample tells which LED and code which photodiode saw. It notes all times. */
export class TellTale implements LightPath {
  now = { led: 0, code: 0, seconds: 0 };
  readonly samples: { seconds: number; litSeconds: number; photodiode: number }[] = [];

  constructor(private readonly adc: RigConfig['adc'] = 'internal') {}

  reading(led: number, code: number, photodiode = 0): number {
    return (97 * photodiode + (led && code ? led * 211 + code : 0)) % (this.adc === 'mcp3201' ? 4096 : 1021);
  }

  drive(led: number, fraction: number, seconds: number): void {
    this.now = { led, code: Math.round(fraction * 4095), seconds };
  }

  sample(seconds: number, photodiode = 0): number {
    this.samples.push({ seconds, litSeconds: this.now.seconds, photodiode });
    return this.reading(this.now.led, this.now.code, photodiode);
  }

  /** The samples that came back as another slot's or another photodiode's. */
  wrong(slots: Slots, { samples, times }: Capture): number[] {
    const photodiodes = samples.length / times.length;
    return [...samples.keys()].filter((at) => {
      const i = Math.floor(at / photodiodes);
      return (
        !Number.isNaN(times[i]) &&
        samples[at] !== this.reading(slots.leds[i], slots.codes[i], at % photodiodes)
      );
    });
  }
}

/** Slots that are all lit, and never at the same code twice running. */
export function randomSlots(length: number, leds = 6, seed = 1): Slots {
  const random = new Random(seed);
  return {
    leds: Uint8Array.from({ length }, () => 1 + random.below(leds)),
    codes: Uint16Array.from({ length }, (_, i) => 1 + (i % 2) + 2 * random.below(2047)),
  };
}

export const arrived = ({ times }: Capture) => [...times].filter((time) => !Number.isNaN(time));

/** The serial driver on an emulated board and emulated time, with the board in view. */
export async function rigOnBoard(keys: Partial<RigConfig> = {}, latencySeconds = 0, image?: string) {
  const config = boardConfig(keys);
  const light = new TellTale(config.adc);
  const board = new ReferenceBoard(config, light, image);
  const rig = await openBoardRig(emulatedCable(board, latencySeconds), config);
  light.samples.length = 0;
  return { rig, board, light };
}

type Filter = (bytes: Buffer) => Uint8Array;

/** Loses or flips one byte in `every`, at random. */
export function badCable(every: number, seed: number): Filter {
  const random = new Random(seed);
  return (bytes) =>
    Buffer.from(
      [...bytes].flatMap((byte) => {
        if (random.below(every) > 0) return [byte];
        return random.below(2) ? [] : [byte ^ (1 << random.below(8))];
      }),
    );
}

/** The firmware, in real time, behind a pseudo-terminal. Set `toBoard` and `toHost` to tamper with bytes. */
export async function boardOnPty(context: TestContext, light, keys: Partial<RigConfig> = {}) {
  const pty = await openPty(context);
  const config = boardConfig({ port: pty.path, ...keys });
  const board = new (config.board === 'pwm' ? PwmBoard : ReferenceBoard)(config, light);
  const intact: Filter = (bytes) => bytes;
  const bench = { pty, config, board, toBoard: intact, toHost: intact };
  pty.onData = (bytes) => board.machine.receive(bench.toBoard(bytes));
  context.onTestFinished(runInRealTime(board, (bytes) => pty.write(bench.toHost(bytes))));
  return bench;
}
