import { join } from 'node:path';
import { expect, test } from 'vitest';
import { crowding } from '../../src/bench/calibration/crowding.js';
import { loadRig } from '../../src/rig/load/load.js';
import { Scene } from '../../src/rig/optics/scene.js';
import { initRig, initSchema } from '../../src/rig/setup/template.js';
import { calibrated, GAINS, runOn } from '../support/bench.js';
import { scratch } from '../support/scratch.js';

const SQUARE = [0.05, 0.15].flatMap((y) => [0.05, 0.15].map((x) => [x, y, 0.2]));
const desk = (x, y, leds = SQUARE) => ({ sigma: 2, room: { leds, photodiode: [x, y, 0], semiAngleDeg: 20 } });
const QUICK = { calibrationSeconds: 0.5, maxSymbols: 900 };
const judge = (gains, sigma = 4) => crowding({ gains, sigma, varsigma: 0 });

test.each([
  ['under the middle of a square', desk(0.1, 0.1), [1, 2, 3, 4]],
  ['on its diagonal', desk(0.08, 0.08), [2, 3]],
  ['on its axis', desk(0.1, 0.07), [1, 2, 3, 4]],
  [
    'between two of a row',
    desk(
      0.13,
      0,
      [0.04, 0.1, 0.16].map((x) => [x, 0, 0.2]),
    ),
    [2, 3],
  ],
  ['where one gain is twice another', { gains: [400, 800] }, [1, 2]],
])('calibration names the LEDs with the photodiode %s', async (_, optics, leds) => {
  expect((await calibrated(optics, 1, 0.5)).findings).toMatchObject([
    {
      kind: 'crowded',
      leds,
      message: expect.stringMatching(/cannot be told apart.*for fixed/),
      remedy: expect.stringMatching(/^Move.*--scheme optimal/),
    },
  ]);
});

test('moving the photodiode as advised ends the finding', async () => {
  expect((await calibrated(desk(0.08, 0.06), 1, 0.5)).findings).toEqual([]);
});

test('advises more light where no scheme would work, and fewer LEDs where no place would', () => {
  expect(judge([40, 60, 47]).remedy).toMatch(/^There is too little light/);
  expect(
    judge(
      Array.from({ length: 16 }, (_, m) => 200 + 40 * m),
      2,
    ).remedy,
  ).toMatch(/use fewer/);
});

test('passes sound benches and the shipped rigs, with room to spare in σ', async () => {
  for (const gains of [GAINS, [210, 455, 330, 860, 590, 715], [500], [0, 500], [0, 0]])
    expect(judge(gains, 5.5)).toBe(false);
  for (const name of ['six-leds', 'lit-room', 'paper-room', 'emulated-uno']) {
    const { optics, leds } = (await loadRig(name)).config;
    expect(
      crowding({ ...optics, gains: new Scene(optics, leds, 0, 1023).gains, sigma: 1.3 * optics.sigma }),
    ).toBe(false);
  }
});

test('a run judges its own schemes, and says which are the same design', async () => {
  const { warnings } = await runOn(desk(0.1, 0.1), QUICK);
  expect(warnings.slice(0, 2)).toEqual([
    expect.stringMatching(
      /LEDs 1, 2, 3 and 4 cannot be told apart.*K = 3.*0\.3\d for fixed and 0\.3\d for cabm\. Move/,
    ),
    expect.stringMatching(/^fixed and cabm are the same design.*power of two/),
  ]);
  expect(warnings.join()).not.toContain('--scheme');
  expect((await runOn(desk(0.1, 0.1), { ...QUICK, scheme: 'optimal', power: 0.1 })).warnings).toEqual([]);
  expect((await runOn({}, { ...QUICK, scheme: 'cabm', bits: 6, power: 0.3 })).warnings.join()).toMatch(
    /At K = 6/,
  );
});

test.each([5, 6])('on a new desk of %d LEDs, cabm beats fixed and nothing needs attention', async (leds) => {
  const file = join(scratch(), 'desk.yaml');
  await initRig(file, initSchema.parse({ leds }));
  const { gains, sigma } = (await loadRig(file)).config.optics;
  const { points, warnings } = await runOn(
    { gains, sigma },
    { ...QUICK, scheme: ['fixed', 'cabm'], power: 0.5 },
  );
  expect(warnings).toEqual([]);
  expect(points[1].simulatedBer).toBeLessThan(points[0].simulatedBer / 10);
});
