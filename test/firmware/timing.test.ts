import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import type { RigConfig } from '../../src/rig/schema.js';
import { randomSlots, rigOnBoard } from '../support/board.js';

const spreadUs = (seconds: number[]) => 1e6 * (Math.max(...seconds) - Math.min(...seconds));

// Every corner of the limits that the firmware states. Cycles are emulated, so these are not timed tests.
const CORNERS: Partial<RigConfig>[] = [
  {},
  { slotUs: 112 },
  { slotUs: 112, settleUs: 48 },
  { slotUs: 112, leds: 64 },
  { slotUs: 112, settleUs: 48, leds: 64 },
  { slotUs: 200, settleUs: 101, leds: 9 },
  { photodiodes: 2, slotUs: 224, settleUs: 48 },
  { photodiodes: 3 },
  { photodiodes: 4, slotUs: 448, leds: 64 },
  { adc: 'mcp3201' },
  { adc: 'mcp3201', settleUs: 28 },
  { adc: 'mcp3201', leds: 16 },
  { adc: 'mcp3201', leds: 36 },
  { adc: 'mcp3201', leds: 64 },
  { adc: 'mcp3201', leds: 64, settleUs: 28 },
  { adc: 'mcp3201', slotUs: 83, settleUs: 41, leds: 1 },
];

describe('the firmware', () => {
  it.for(CORNERS)('keeps time and drops no byte with %j', async (keys) => {
    const { rig, board, light } = await rigOnBoard(keys, 0.004);
    const { sampleDelays = [0] } = rig.info;
    const times: number[] = [];
    // Each batch arrives as a burst at the full line rate. Short frames cost the most for each byte.
    for (const lengths of [[1500], Array(48).fill(1), Array(48).fill(2), [7, 33, 1, 64, 3, 500, 5], [600]]) {
      const calls = lengths.map((length, i) => randomSlots(length, rig.info.leds, i));
      for (const [i, capture] of (await Promise.all(calls.map((slots) => rig.play(slots)))).entries()) {
        expect(capture.framesLost).toBe(0);
        expect(light.wrong(calls[i], capture)).toEqual([]);
        times.push(...[...capture.times].flatMap((time) => sampleDelays.map((delay) => time + delay)));
      }
    }
    expect([board.machine.chip.usart.overruns, board.mostLit]).toEqual([0, 1]);
    expect(light.samples).toHaveLength(times.length);
    const sampleJitterUs = spreadUs(light.samples.map(({ seconds }, i) => seconds - times[i]));
    expect(sampleJitterUs).toBeLessThan(keys.adc ? 5 : 0.5);
    // Counted from the slot's first sample, so the light must not have been touched since.
    const delayOf = (i: number) => sampleDelays[i % sampleDelays.length];
    expect(
      spreadUs(light.samples.map(({ litSeconds }, i) => litSeconds - times[i] + delayOf(i))),
    ).toBeLessThan(8);
    const settleUs = light.samples.map(
      ({ seconds, litSeconds }, i) => 1e6 * (seconds - litSeconds - delayOf(i)),
    );
    const medianUs = settleUs.sort((a, b) => a - b)[times.length >> 1];
    // What the build guide promises, and its circuit needs.
    expect(settleUs[0]).toBeGreaterThan(Math.max(25, Number(rig.info.details?.settleUs) - 6));
    expect(Math.abs(medianUs - Number(rig.info.details?.settleUs))).toBeLessThan(1.5);
  });

  it('keeps its longest slot', async () => {
    const { rig, light } = await rigOnBoard({ slotUs: 10_000 });
    const slots = randomSlots(40);
    const capture = await rig.play(slots);
    expect([capture.framesLost, ...light.wrong(slots, capture)]).toEqual([0]);
    expect(light.samples[39].seconds - light.samples[0].seconds).toBeCloseTo(0.39, 6);
  });

  it.for([
    [{}, 120, 104],
    [{ adc: 'mcp3201' }, 60, 32],
    [{ slotUs: 400 }, 400, 384],
    [{ settleUs: 80 }, 120, 80],
    [{ settleUs: 301 }, 320, 301],
    [{ photodiodes: 3 }, 360, 104],
    [{ photodiodes: 2, settleUs: 301 }, 640, 301],
    [{ photodiodes: 3, slotUs: 9984 }, 9984, 3312],
  ] as const)('chooses the times left out of %j', async ([keys, slotUs, settleUs]) => {
    expect((await rigOnBoard(keys)).rig.info.details).toMatchObject({ slotUs, settleUs });
  });

  it.for([
    [{ slotUs: 104 }, /slotUs 104.*at least 112/],
    [{ slotUs: 59, adc: 'mcp3201' }, /slotUs 59.*at least 60/],
    [{ slotUs: 250 }, /multiple of 8, such as 248 or 256/],
    [{ slotUs: 65_536 + 120 }, /at most 10000/],
    [{ slotUs: 120, settleUs: 105 }, /settleUs 105.*from 48 to 104/],
    [{ photodiodes: 3, slotUs: 2 }, /With 3 photodiodes it must be at least 336/],
    [{ photodiodes: 3, slotUs: 1000 }, /multiple of 24, such as 984 or 1008/],
    [{ photodiodes: 4, slotUs: 10_000 }, /at most 9984/],
    [{ photodiodes: 5 }, /photodiodes is 5.*at most 4/],
    [{ photodiodes: 2, adc: 'mcp3201' }, /photodiodes is 2.*at most 1/],
    [{ settleUs: 47 }, /settleUs 47.*from 48 to/],
    [{ settleUs: 1e9 }, /10000 µs.*to 9984/],
  ] as const)('names the limit that %j is past', async ([keys, message]) => {
    const opening = rigOnBoard(keys);
    await expect(opening).rejects.toThrow(message);
    await expect(opening).rejects.toBeInstanceOf(InputError);
  });
});
