import { expect, test } from 'vitest';
import { crowdingOf } from '../../src/bench/calibration/crowding.js';
import { watchLevels } from '../../src/bench/experiments/doctor/align.js';
import { checkRig } from '../../src/bench/experiments/doctor/doctor.js';
import { parseRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';
import { cabm } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const [FIRST, SECOND, THIRD] = [
  [800, 100, 0],
  [0, 600, 300],
  [200, 0, 700],
];
const PINS = ['A0', 'A1', 'A2'];
const file = (optics = {}, driver = 'simulated') => ({
  driver,
  leds: 3,
  photodiodes: 3,
  optics: { channel: [FIRST, SECOND, THIRD], ...optics },
});

async function open(optics = {}, seed = 1) {
  const rig = await openRig(await parseRig(file(optics)), { seed });
  return { ...rig, info: { ...rig.info, photodiodePins: PINS } };
}

/** The checks that did not pass, as name: "status: finding fix". */
async function troubles(rig) {
  const checks = (await checkRig(async () => rig)).filter(({ status }) => status !== 'ok');
  return Object.fromEntries(
    checks.map(({ name, status, finding, fix }) => [name, `${status}: ${finding} ${fix}`]),
  );
}

test('raises no false alarm where each LED reaches only some photodiodes', async () => {
  const sound = [
    { sigma: 0 },
    { varsigma: 0.2, correlation: 0.5 },
    { ambient: [60, 0, 9], flicker: { amplitude: 15 } },
  ];
  for (const [i, optics] of sound.entries()) expect(await troubles(await open(optics, i + 1))).toEqual({});
});

test('shows each photodiode, whichever way it reads', async () => {
  const checks = await checkRig(() =>
    open({ sigma: 0, offset: [40, 900, 60], inverted: [false, true, false] }),
  );
  expect(checks.filter(({ photodiode }) => photodiode === 2).map(({ name }) => name)).toEqual(
    ['Photodiode', 'Polarity', 'Range', 'Settling'].map((name) => `${name} 2 (A1)`),
  );
  expect(Object.fromEntries(checks.map(({ name, finding }) => [name, finding]))).toMatchObject({
    'Photodiode 3 (A2)': expect.stringMatching(/^Darkness reads 60 of/),
    'LED 2': 'Full drive gives the photodiodes 100, 600 and 0 counts.',
  });
});

test.for([
  [
    'a dead photodiode',
    { channel: [FIRST, [0, 0, 0], [200, 300, 700]] },
    { 'Photodiode 2 (A1)': /^fail: .*dead.*wire to A1/ },
  ],
  ['one in sunlight', { ambient: [0, 0, 2000] }, { 'Photodiode 3 (A2)': /^fail: .*saturated.*Shade/ }],
  [
    'one that clips',
    { saturation: [1023, 500, 1023] },
    { 'LED 2': /^fail: .*saturates photodiode 2 \(A1\)/, 'Range 2 (A1)': /^warn/ },
  ],
  ['one that is noisy', { sigma: [25, 4, 4], offset: 120 }, { 'Photodiode 1 (A0)': /^warn: .*high/ }],
  ['one that is slow', { bandwidthHz: [1e6, 1e6, 1200] }, { 'Settling 3 (A2)': /^warn: .*settleUs/ }],
  [
    'an LED that all miss',
    { channel: [[800, 0, 0], [0, 0, 300], THIRD] },
    { 'LED 2': /^fail: .*by any photodiode\. Check its polarity/ },
  ],
  [
    'an LED that only a dead one faces',
    { channel: [[800, 0, 0], [0, 0, 0], THIRD] },
    { 'Photodiode 2 (A1)': /^fail/, 'LED 2': /^fail: .*only photodiode 2 \(A1\), so mend that first/ },
  ],
  [
    'two that face the same way',
    { channel: [FIRST, SECOND, [0, 400, 200]] },
    { Directions: /^warn: .*photodiodes 2 \(A1\) and 3 \(A2\).*loose wire/ },
  ],
  [
    'two LEDs that all see alike',
    {
      channel: [
        [800, 100, 100],
        [0, 600, 600],
        [200, 300, 300],
      ],
    },
    { Levels: /^warn: The levels of LEDs 2 and 3 .*Tilt the photodiodes/ },
  ],
])('names %s', async ([, optics, expected]) => {
  const matchers = Object.entries(expected).map(([name, words]) => [name, expect.stringMatching(words)]);
  expect(await troubles(await open(optics))).toEqual(Object.fromEntries(matchers));
});

test('finds AC coupling, and late samples, on the one photodiode that has them', async () => {
  const coupled = await troubles(await open({ highPassHz: [0.001, 20, 0.001], offset: [40, 300, 40] }));
  expect(coupled).toEqual({ 'Coupling 2 (A1)': expect.stringMatching(/at about (19|20|21) Hz/) });

  const rig = await open();
  let held = 0;
  const play = async (slots) => {
    const capture = await rig.play(slots);
    for (let at = 2; at < capture.samples.length; at += 3)
      [held, capture.samples[at]] = [capture.samples[at], held];
    return capture;
  };
  expect(await troubles({ ...rig, play })).toEqual({
    'Timing 3 (A2)': expect.stringMatching(/^fail: .*one slot late/),
  });
});

test('levels are judged by the distances among the points, each photodiode in its own noise', () => {
  const judge = (channel, ...sigmas) =>
    crowdingOf({ channel, photodiodes: sigmas.map((sigma) => ({ sigma, varsigma: 0 })) });
  // Both LEDs are equally strong, and the first photodiode alone cannot tell them apart.
  const channel = [
    [500, 500],
    [300, 0],
    [0, 300],
  ];
  expect(judge(channel.slice(0, 1), 4)).toMatchObject({ leds: [1, 2] });
  expect(judge(channel, 4, 4, 4)).toBe(false);
  expect(judge(channel, 4, 900, 900)).toMatchObject({ leds: [1, 2] });
});

test('align follows each photodiode, and the strength of each LED', async () => {
  const optics = {
    channel: [
      [1200, 0, 0],
      [0, 0, 0],
      [200, 600, 800],
    ],
    offset: [40, 50, 900],
    inverted: [false, false, true],
    changes: [{ atSeconds: 0.7, shadow: 0.5 }],
  };
  const looks = [];
  for await (const look of watchLevels(await open(optics))) if (looks.push(look) === 3) break;
  const near = (counts) => expect.closeTo(counts, -0.7);
  expect(looks[0].photodiodes.map(({ leds }) => leds[0].clipped)).toEqual([true, false, false]);
  expect(looks[0].leds.map(({ clipped }) => clipped)).toEqual([true, false, false]);
  expect(looks[2].leds[0]).toMatchObject({
    gain: near(Math.hypot(600, 100)),
    best: near(Math.hypot(983, 200)),
  });
  expect(looks[2].photodiodes).toMatchObject([
    { photodiode: 1, pin: 'A0', dark: near(40), blind: false },
    { photodiode: 2, pin: 'A1', dark: near(50), blind: true },
    { inverted: true, leds: [200, 600, 800].map((best) => ({ gain: near(best / 2), best: near(best) })) },
  ]);
});

test('the commands name a dead photodiode by its pin on the real firmware', async () => {
  const folder = scratch({
    'desk.yaml': JSON.stringify(
      file({ sigma: 0, channel: [FIRST, [0, 0, 0], [200, 1500, 700]] }, 'emulated'),
    ),
  });
  const doctor = await cabm(folder, 'doctor', 'desk.yaml');
  expect(doctor).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/^Photodiode 2 \(A1\) +fail .*dead/m),
  });
  expect((await cabm(folder, 'align', 'desk.yaml')).stdout.split('\n')).toEqual([
    expect.stringMatching(/^Photodiode +1 \(A0\) +2 \(A1\) +3 \(A2\)$/),
    'Dark         40 [        ]  40 [        ]   40 [        ]',
    'LED 1       800 [####### ]   0 [        ]  200 [##      ]',
    'LED 2       100 [#       ]   0 [        ]  983 [clipped ]',
    'LED 3         0 [        ]   0 [        ]  700 [######  ]',
    'Photodiode 2 (A1): It sees no LED.',
    '',
  ]);
  expect((await cabm(folder, 'align', 'desk.yaml', '--led', '3')).stdout).toMatch(
    /^Photodiode 3 \(A2\) +Counts +Best.*\nDark.*\nLED 3 +700 +700 /m,
  );
});
