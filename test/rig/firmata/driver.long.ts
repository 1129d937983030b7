import { execFileSync } from 'node:child_process';
import { expect, type TestContext, test, vi } from 'vitest';
import { InputError, RigLostError } from '../../../src/base/errors.js';
import { Random } from '../../../src/base/random.js';
import { openFirmataRig } from '../../../src/rig/firmata/driver.js';
import type { Rig, Slots } from '../../../src/rig/rig.js';
import type { RigConfig } from '../../../src/rig/schema.js';
import { nativeUsb, plugFirmata } from '../../support/firmata.js';
import { idealSample } from '../../support/firmata-board.mjs';
import { openPty } from '../../support/pty.js';

// The guide's 0.61% of ripple and 0.12% of residual, of the brightest LED's 820 counts, and rounding.
const TOLERANCE = 6.6;
const PATIENT = { timeout: 60_000 };

function randomSlots(length: number, seed = 1): Slots {
  const random = new Random(seed);
  const leds = Uint8Array.from({ length }, () => random.below(7));
  return { leds, codes: Uint16Array.from(leds, () => [0, 255, random.below(256)][random.below(3)]) };
}

async function open(context: TestContext, config: RigConfig) {
  const rig = await openFirmataRig(config);
  context.onTestFinished(() => rig.close());
  return rig;
}

/** How far out the worst sample that came back is, and how many did not come back. */
async function check(rig: Rig, slots: Slots) {
  const { samples, times, framesLost } = await rig.play(slots);
  const errors = [...samples]
    .map((sample, i) => Math.abs(sample - idealSample(slots.leds[i], slots.codes[i])))
    .filter((_, i) => !Number.isNaN(times[i]));
  expect(framesLost).toBe(samples.length - errors.length);
  return { worst: Math.max(...errors), lost: framesLost };
}

test('reads every slot settled and fresh, with 16 ms of latency', async (context) => {
  const { uno, config } = await plugFirmata(context, { latencySeconds: 0.016 });
  const rig = await open(context, config);
  expect(rig.info).toMatchObject({
    maxCode: 255,
    maxSample: 1023,
    firmware: 'StandardFirmata.ino 2.4',
    details: { pins: '3,5,6,9,10,11', pacedBy: 'line' },
  });
  const { worst, lost } = await check(rig, randomSlots(150));
  expect(worst).toBeLessThan(TOLERANCE);
  expect(lost).toBe(0);
  expect(uno.mostLit).toBe(1);

  // A busy host can only lengthen a slot, so the shortest is the line's own.
  const seconds = uno.sampleSeconds.slice(-140);
  const shortest = Math.min(...seconds.slice(10).map((time, i) => (time - seconds[i]) / 10));
  expect(shortest / rig.info.slotSeconds).toBeCloseTo(1 / 1.021, 2);
  expect(1 / rig.info.slotSeconds).toBeGreaterThan(60);
  await vi.waitFor(() => expect(uno.lit).toBe(false), PATIENT);
});

test('reads several photodiodes under one light, each from its own pin and at its own instant', async (context) => {
  const { uno, config } = await plugFirmata(context);
  const rig = await open(context, { ...config, photodiodes: 3, analogPin: 1 });
  const slots = randomSlots(40);
  const { samples, framesLost } = await rig.play(slots);
  const ideal = [...slots.leds].flatMap((led, i) =>
    [1, 2, 3].map((pin) => idealSample(led, slots.codes[i], pin)),
  );
  expect([samples.length, framesLost]).toEqual([120, 0]);
  expect(Math.max(...ideal.map((level, at) => Math.abs(samples[at] - level)))).toBeLessThan(TOLERANCE);
  const [first, , last] = uno.sampleSeconds.slice(-3);
  expect(Math.abs(last - first - Number(rig.info.sampleDelays?.[2]))).toBeLessThan(150e-6);
  await rig.close();
  await expect(openFirmataRig({ ...config, photodiodes: 4, analogPin: 3 })).rejects.toThrow(
    /4 photodiodes need A3 to A6, but the board has 6/,
  );
});

test('too short a settling time shows in the samples', async (context) => {
  const { config } = await plugFirmata(context);
  const rig = await open(context, { ...config, settleUs: 5000 });
  expect((await check(rig, randomSlots(30))).worst).toBeGreaterThan(10 * TOLERANCE);
});

test('waits by its own clock where bytes take no time', async (context) => {
  const { config, cable } = await plugFirmata(context);
  cable.toBoard = nativeUsb;
  // The host's wait is by the wall clock, which a busy emulator lags, and so is its test of the line.
  const rig = await open(context, { ...config, baud: 1200, settleUs: 300_000 });
  expect(rig.info.details?.pacedBy).toBe('host');
  const slots = { leds: Uint8Array.of(4, 1), codes: Uint16Array.of(255, 40) };
  expect((await check(rig, slots)).worst).toBeLessThan(TOLERANCE);
});

test('damaged commands and dropped replies lose slots, and spoil none', async (context) => {
  const { config, cable } = await plugFirmata(context);
  const rig = await open(context, config);
  // A stream for each fault, so that how the bytes are split into reads changes nothing.
  const [flips, outward, inward] = [1, 2, 3].map((stream) => new Random(2, stream));
  const drop = (bytes: Buffer, random: Random, odds: number) =>
    Buffer.from(bytes.filter(() => random.below(odds) > 0));
  const flip = (byte: number) => (flips.below(500) > 0 ? byte : byte ^ (1 << flips.below(8)));
  cable.toBoard = (bytes) => drop(Buffer.from(bytes.map(flip)), outward, 500);
  cable.toHost = (bytes) => drop(bytes, inward, 1000);
  const { worst, lost } = await check(rig, randomSlots(200));
  expect(lost).toBeGreaterThan(0);
  expect(lost).toBeLessThan(100);
  expect(worst).toBeLessThan(TOLERANCE);
});

test('skips junk, an endless message and one that would crash the parser', async (context) => {
  const { config, pty } = await plugFirmata(context);
  const opening = open(context, config);
  pty.write(Buffer.from('boot\xe0\x01\xf0\x6e', 'latin1'));
  const rig = await opening;
  pty.write(Buffer.concat([Buffer.of(0xf0, 0x6e, 0x7f, 3, 0, 0xf7, 0xf0), Buffer.alloc(50_000, 0x41)]));
  const { worst, lost } = await check(rig, randomSlots(30));
  expect(lost).toBeLessThan(15);
  expect(worst).toBeLessThan(TOLERANCE);
});

test('goes on after the board is reset', async (context) => {
  const { uno, config } = await plugFirmata(context);
  const rig = await open(context, config);
  const playing = check(rig, randomSlots(50));
  await vi.waitFor(() => expect(uno.sampleSeconds.length).toBeGreaterThan(8), { ...PATIENT, interval: 5 });
  uno.reset();
  const { worst, lost } = await playing;
  expect(lost).toBeGreaterThan(0);
  expect(lost).toBeLessThan(11);
  expect(worst).toBeLessThan(TOLERANCE);
});

test.for(['unplugged', 'silent'])('gives up a board that is %s', async (fate, context) => {
  const { uno, pty, config } = await plugFirmata(context);
  const rig = await open(context, config);
  const playing = Promise.allSettled([rig.play(randomSlots(500)), rig.play(randomSlots(5))]);
  if (fate === 'silent') uno.stop();
  else await pty.unplug();
  const lost = { status: 'rejected', reason: expect.any(RigLostError) };
  expect(await playing).toEqual([lost, lost]);
  await expect(rig.play(randomSlots(1))).rejects.toThrow(/Check the cable/);
});

test('names a pin that the board lacks, and frees the port', async (context) => {
  const { config } = await plugFirmata(context);
  const faults: [Partial<RigConfig>, RegExp][] = [
    [{ leds: 2, pins: [3, 4] }, /pin 4 has no PWM. The board's PWM pins are 3, 5, 6, 9, 10, 11/],
    [{ leds: 2, pins: [3, 3] }, /pin 3 is listed twice/],
    [{ leds: 7 }, /leds is 7, but there are 6 pins/],
    [{ analogPin: 6 }, /analogPin is 6, but the board has 6/],
    [{ slotUs: 1000 }, /slotUs is 1000, but .* needs 15799/],
    [{ settleUs: 2e6 }, /lasts at most/],
    [{ port: undefined }, /needs a port/],
  ];
  for (const [change, message] of faults) {
    const error = await openFirmataRig({ ...config, ...change }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  }
});

test('says what to upload to a board with other firmware', async (context) => {
  const pty = await openPty(context);
  pty.onData = () => pty.write('hello\r\n');
  const config = {
    name: 'uno',
    driver: 'firmata',
    leds: 1,
    adc: 'internal',
    analogPin: 0,
    port: pty.path,
  } as const;
  await expect(openFirmataRig(config)).rejects.toThrow(
    /did not answer as Firmata.*driver: serial.*upload StandardFirmata/,
  );
});

/** Changes each whole message that the board sends. */
function rewriting(change: (message: number[]) => number[]) {
  let message: number[] = [];
  return (bytes: Buffer) =>
    Buffer.from(
      [...bytes].flatMap((byte) => {
        if (byte !== 0xf0 && message.length === 0) return [byte];
        message.push(byte);
        if (byte !== 0xf7) return [];
        const whole = message;
        message = [];
        return change(whole);
      }),
    );
}

test("plays on a firmware that, as ConfigurableFirmata, gives 0 for every PWM pin's state", async (context) => {
  const { config, cable } = await plugFirmata(context);
  cable.toHost = rewriting((message) => (message[1] === 0x6e ? [...message.slice(0, 4), 0, 0xf7] : message));
  const rig = await open(context, config);
  const { worst, lost } = await check(rig, randomSlots(30));
  expect([rig.info.details?.drivesChecked, lost]).toEqual(['no', 0]);
  expect(worst).toBeLessThan(TOLERANCE);
});

test('names a firmware that lacks analog input', async (context) => {
  const { config, cable } = await plugFirmata(context);
  cable.toHost = rewriting((message) =>
    message[1] === 0x6a ? message.map((byte, i) => (i > 1 && byte < 0x80 ? 127 : byte)) : message,
  );
  await expect(openFirmataRig(config)).rejects.toThrow(
    /has StandardFirmata.ino 2.4, which has no analog input. Upload/,
  );
});

test("finds a board that listens only at ConfigurableFirmata's 115,200 baud", async (context) => {
  const { config, cable } = await plugFirmata(context);
  let speed = '';
  cable.toBoard = (bytes) => {
    if (speed !== '115200')
      speed = execFileSync('stty', ['-F', config.port, 'speed'], { encoding: 'utf8' }).trim();
    return speed === '115200' ? bytes : Buffer.alloc(0);
  };
  expect((await open(context, config)).info.details?.baud).toBe(115_200);
});
