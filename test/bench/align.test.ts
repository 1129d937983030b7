import { expect, test } from 'vitest';
import { watchLevels } from '../../src/bench/experiments/doctor/align.js';
import { parseRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';
import { cabm, cabmJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

test('follows the light, remembers the best and marks clipping', async () => {
  const optics = { gains: [400, 1200], changes: [{ atSeconds: 0.3, shadow: 0.5 }] };
  const rig = await openRig(await parseRig({ name: 'desk', driver: 'simulated', leds: 2, optics }));
  const looks = [];
  for await (const look of watchLevels(rig)) if (looks.push(look) === 3) break;
  const near = (counts: number) => expect.closeTo(counts, -0.5);
  expect(looks[0].leds.map(({ clipped }) => clipped)).toEqual([false, true]);
  expect(looks[2]).toEqual({
    maxSample: 1023,
    dark: near(40),
    leds: [
      { led: 1, gain: near(200), best: near(400), clipped: false },
      { led: 2, gain: near(600), best: near(983), clipped: false },
    ],
  });
});

test('cabm align reads once when it has no terminal', async () => {
  const folder = scratch({
    'desk.yaml': 'driver: simulated\nleds: 4\noptics: { gains: [180, 420, 300, 820] }',
  });
  expect((await cabm(folder, 'align', 'desk.yaml')).stdout).toMatch(
    /^LED 4 +8[12]\d +8[12]\d +\[--#{32} {6}\]$/m,
  );
  const { leds } = await cabmJson(folder, 'align', 'desk.yaml', '--led', '2', '--seconds', '0.1');
  expect(leds).toMatchObject([{ led: 2, gain: expect.closeTo(420, -0.5) }]);
  expect(await cabm(folder, 'align', 'desk.yaml', '--led', '7')).toMatchObject({
    code: 2,
    stderr: 'desk has no LED 7. Choose from 1 to 4.\n',
  });
});
