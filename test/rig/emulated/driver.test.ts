import { describe, expect, it } from 'vitest';
import { RigLostError } from '../../../src/base/errors.js';
import { openEmulatedRig } from '../../../src/rig/emulated/driver.js';
import { flashFromHex } from '../../../src/rig/emulated/intel-hex.js';
import { loadRig } from '../../../src/rig/load/load.js';
import { randomSlots, rigOnBoard } from '../../support/board.js';

const { config } = await loadRig('emulated-uno');

describe('the emulated rig', () => {
  it('gives the same samples and times for the same seed', async () => {
    const [first, again, other] = await Promise.all(
      [5, 5, 6].map(async (seed) => (await openEmulatedRig(config, seed)).play(randomSlots(2000))),
    );
    expect(again).toEqual(first);
    expect(other.samples).not.toEqual(first.samples);
  });

  it('plays 100,000 slots in one call without a gap, and lets the event loop turn', async () => {
    const { rig, light } = await rigOnBoard();
    let turns = 0;
    const timer = setInterval(() => turns++, 0);
    const slots = randomSlots(100_000);
    const capture = await rig.play(slots);
    clearInterval(timer);
    expect([capture.framesLost, ...light.wrong(slots, capture)]).toEqual([0]);
    expect(capture.times[99_999] - capture.times[0]).toBeCloseTo(99_999 * 120e-6, 9);
    expect(turns).toBeGreaterThan(100);
  });

  it('counts the slots of an idle minute, so that times stay on the clock of the light', async () => {
    const { rig, board, light } = await rigOnBoard({ slotUs: 800 });
    const before = await rig.play(randomSlots(1));
    board.run(60);
    const after = await rig.play(randomSlots(1));
    const [first, second] = light.samples;
    expect(after.times[0] - before.times[0]).toBeCloseTo(second.seconds - first.seconds, 6);
  });

  it('gives up on a dead board early enough for a run to end within 5 s, by its own clock', async () => {
    const { rig, board } = await rigOnBoard();
    const diedSeconds = board.machine.seconds;
    board.machine.reset(1000);
    expect((await rig.play(randomSlots(64))).framesLost).toBe(2);
    await expect(rig.play(randomSlots(64))).rejects.toBeInstanceOf(RigLostError);
    await rig.close();
    expect(board.machine.seconds - diedSeconds).toBeLessThan(3.5);
  });

  it('moves its photodiode only in a room', async () => {
    expect((await openEmulatedRig(config, 1)).moveTo).toBeUndefined();
    const room = await openEmulatedRig({ ...(await loadRig('paper-room')).config, driver: 'emulated' }, 1);
    const brightest = async () => Math.max(...(await room.play(randomSlots(200, room.info.leds))).samples);
    const here = await brightest();
    room.moveTo?.([100, 100, 0]);
    expect(await brightest()).toBeLessThan(here / 4);
  });
});

describe('Intel HEX', () => {
  it('loads words low byte first, into erased flash', () => {
    expect([...flashFromHex(':020002000C945C\r\n:00000001FF\r\n').subarray(0, 3)]).toEqual([
      0xffff, 0x940c, 0xffff,
    ]);
  });

  it.for([':020002000C945D', ':020002000C', 'hello', '', ':027FFF000C94E0'])('refuses %j', (text) => {
    expect(() => flashFromHex(text)).toThrow('Line 1 of the firmware image is not Intel HEX');
  });
});
