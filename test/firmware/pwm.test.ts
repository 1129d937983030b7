import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Machine } from '../../src/rig/emulated/machine.js';
import { PwmBoard } from '../../src/rig/emulated/pwm-board.js';
import { IMAGES } from '../../src/rig/firmware.js';
import { parseRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';
import { slotsOfDrives } from '../../src/rig/rig.js';
import { decodeReply, encodeSetUp, encodeSlots, frame } from '../../src/rig/serial/protocol.js';
import { rigFile, runOnRig } from '../support/bench.js';
import { badCable, boardConfig, boardOnPty, rigOnBoard } from '../support/board.js';
import { cabm, cabmJson } from '../support/cli.js';
import { allLit, EachTellTale, mega, pwmRig, timing } from '../support/pwm.mjs';
import { scratch } from '../support/scratch.js';
import { needTool } from '../support/tools.js';

function bareBoard(slotUs = 0) {
  const board = new PwmBoard(boardConfig(), new EachTellTale());
  board.run(0.002);
  const say = (text: string, seconds = 0.02) => {
    board.machine.receive(Buffer.from(text, 'latin1'));
    return board.run(seconds).toString('latin1');
  };
  const { settings } = decodeReply(say(frame('S', 1, encodeSetUp(6, 10, slotUs))).trimEnd());
  return { board, say, settings };
}
const levels = (length: number) => frame('L', 2, encodeSlots(allLit(length, 6), 6, 1, 255));

test.for([
  ['Uno', 6, 1],
  ['Uno', 6, 4],
  ['Uno', 2, 3],
  ['Mega', 6, 1],
  ['Mega', 12, 4],
] as const)(
  'an %s lights %i LEDs at once and reads %i photodiodes, on time and without a gap',
  async ([kind, leds, photodiodes], context) => {
    if (kind === 'Mega') needTool(context, 'arduino-builder');
    const bench = await pwmRig({ leds, photodiodes }, kind === 'Mega' ? mega() : undefined);
    const { wrong, rate, jitterUs, settledUs } = await timing(bench, 600 / photodiodes);
    expect(bench.rig.info).toMatchObject({
      simultaneous: true,
      maxCode: 255,
      maxSample: 1023,
      details: { board: 'pwm' },
    });
    expect(wrong).toBe(0);
    expect(rate).toBeGreaterThan(leds > 6 ? 1500 : 2000);
    expect(jitterUs).toBeLessThan(kind === 'Uno' ? 1 : 80);
    // A new duty may wait one period of 16 µs more.
    expect(settledUs - 16).toBeGreaterThanOrEqual(bench.rig.info.details.settleUs);
  },
);

test("avr8js's own timers give each pin the duty that was asked for", () => {
  const [codes, high, since] = [[0, 8, 64, 128, 200, 240], Array(6).fill(0), Array(6).fill(undefined)];
  const machine = new Machine(readFileSync(IMAGES.pwm, 'latin1'), { transmit() {} });
  const { cpu, portB, portD } = machine.chip;
  machine.run(0.001);
  machine.receive(Buffer.from(frame('S', 1, encodeSetUp(6, 10, 5000))));
  machine.run(0.005);
  machine.receive(
    Buffer.from(
      frame(
        'L',
        2,
        encodeSlots(slotsOfDrives(Uint16Array.from([...codes, ...codes, ...codes]), 6), 6, 1, 255),
      ),
    ),
  );
  machine.run(0.012);
  const look = () =>
    [3, 5, 6, 9, 10, 11].forEach((pin, m) => {
      if (since[m] !== undefined) high[m] += cpu.cycles - since[m];
      since[m] = (pin < 8 ? portD.pinState(pin) : portB.pinState(pin - 8)) === 1 ? cpu.cycles : undefined;
    });
  for (const port of [portB, portD]) port.addListener(look);
  look();
  machine.run(100 * 16e-6);
  look();
  // Its edges wait for the end of an instruction.
  for (const [m, code] of codes.entries())
    expect(Math.abs(high[m] / 100 - code), `code ${code}`).toBeLessThan(2);
});

test.for([416, 2080, 9984])(
  'is dark within 250 ms of the last byte of a full window of %i µs slots',
  (slotUs) => {
    const { board, say, settings } = bareBoard(slotUs);
    say(levels(Math.min(8, settings.frameSlots)).repeat(13), 0.025);
    expect(Math.min(...board.drives)).toBeGreaterThan(0);
    say('', 0.225);
    expect(Math.max(...board.drives)).toBe(0);
  },
);

test('goes dark if its loop hangs', () => {
  const { board, say } = bareBoard();
  say(levels(8), 0.004);
  const { cpu } = board.machine.chip;
  while (!cpu.interruptsEnabled) board.run(1e-6);
  cpu.pc = cpu.progMem.indexOf(0xcfff);
  expect(Math.max(...board.drives)).toBeGreaterThan(0);
  say('', 0.1);
  expect(Math.max(...board.drives)).toBe(0);
});

test('refuses levels that are damaged or do not fit its LEDs, and still plays the frames of any host', () => {
  const { board, say } = bareBoard();
  expect(say(levels(2).replace('L02', 'L03'))).toBe(frame('E', 0, 'D'));
  expect(say(frame('L', 4, 'oooo'))).toBe(frame('E', 4, 'M'));
  say(frame('P', 5, '3oo'.repeat(20)), 0.004);
  expect([...board.drives]).toEqual([0, 0, 0, 1, 0, 0]);
  expect(say('').slice(0, 3)).toBe('P05');
});

test('a frame whose slot was held up is lost, and the clock stays true', async (context) => {
  needTool(context, 'arduino-builder');
  const { rig, board, light } = await pwmRig({}, mega());
  const { cpu } = board.machine.chip;
  cpu.addClockEvent(() => (cpu.cycles += 16 * 700), 16 * 40_000);
  const slots = allLit(200, 6);
  const capture = await rig.play(slots);
  expect(capture.framesLost).toBeGreaterThan(0);
  expect(capture.framesLost).toBeLessThan(5);
  expect(light.wrong(slots, capture)).toEqual([]);
});

test('behind a pseudo-terminal, damaged bytes lose frames and spoil none', async (context) => {
  const light = new EachTellTale();
  const bench = await boardOnPty(context, light, { board: 'pwm' });
  const rig = await openRig(bench.config);
  context.onTestFinished(() => rig.close());
  [bench.toBoard, bench.toHost] = [badCable(1500, 1), badCable(1500, 2)];
  const slots = allLit(1500, 6);
  const capture = await rig.play(slots);
  expect(capture.framesLost).toBeGreaterThan(3);
  expect(capture.framesLost).toBeLessThan(60);
  expect(light.wrong(slots, capture)).toEqual([]);
});

test('under a flickering lamp, cabm and repetition are within 25% of their simulated BER', async () => {
  const config = await parseRig(
    rigFile(
      { gains: [60, 140, 100, 270, 190, 230], sigma: 6, ambient: 50, flicker: { amplitude: 15 } },
      { driver: 'emulated', board: 'pwm' },
    ),
  );
  const options = {
    scheme: ['cabm', 'repetition'],
    bits: 3,
    power: 0.3,
    minErrors: 400,
    maxSymbols: 15_000,
    calibrationSeconds: 3,
    seed: 1,
  };
  const { points } = await runOnRig(await openRig(config), options);
  for (const { bitErrors, measuredBer, simulatedBer, scheme } of points) {
    expect(bitErrors, scheme).toBeGreaterThan(200);
    expect(Math.abs(measuredBer / simulatedBer - 1), scheme).toBeLessThan(0.25);
  }
});

test('a rig that names its board is told when the firmware is the other', async () => {
  await expect(rigOnBoard({ board: 'pwm' })).rejects.toThrow(
    /firmware of the reference board.*--firmware pwm/,
  );
  await expect(pwmRig({ leds: 7 })).rejects.toThrow('drives at most 6');
  await expect(pwmRig({ slotUs: 500 })).rejects.toThrow('multiple of 104, such as 416 or 520');
});

test('cabm sketch writes a folder that the IDE opens, and keeps what the user edits', async () => {
  const folder = scratch();
  const { files } = await cabmJson(folder, 'sketch', '--out', 'my_board');
  expect(files).toEqual(
    expect.arrayContaining(
      ['cabm.ino', 'my_board.ino', 'board.h', 'player.c'].map((name) => join('my_board', name)),
    ),
  );
  for (const file of files)
    for (const [, name] of readFileSync(join(folder, file), 'utf8').matchAll(/#include "(.*)"/g))
      expect(files).toContain(join('my_board', name));
  writeFileSync(join(folder, 'my_board/board.h'), 'mine');
  expect(await cabm(folder, 'sketch', '--out', 'my_board')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect(readFileSync(join(folder, 'my_board/board.h'), 'utf8')).toBe('mine');
  expect((await cabmJson(folder, 'flash', '--port', 'COM3', '--firmware', 'pwm', '--dry-run')).image).toBe(
    IMAGES.pwm,
  );
});
