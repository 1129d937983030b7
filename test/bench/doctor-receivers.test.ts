// Receivers unlike the reference one, as a user's own Rig whose model shares nothing with the optics.
import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { watchLevels } from '../../src/bench/experiments/doctor/align.js';
import { checkRig } from '../../src/bench/experiments/doctor/doctor.js';
import { lossy } from '../support/lossy.js';

const GAINS = [210, 455, 330, 860, 590, 715];
const SLOT = 120e-6;
const tone = (t) => 20 * Math.sin(2 * Math.PI * 1234.5 * t);
const daylight = (t) => 40 * Math.sin(0.9 * t) + 15 * Math.sin(7 * t);
const both = (t) => tone(t) + daylight(t);

function ownRig({
  gains = GAINS,
  sign = 1,
  hz = 0,
  room = (_) => 0,
  offset = 1500,
  late = 0,
  strays = 0,
} = {}) {
  const random = new Random(7);
  const delayed = new Array(late).fill(offset);
  let [slot, held] = [0, 0];
  const sample = (led, code, t) => {
    const light = (led ? (gains[led - 1] * code) / 4095 : 0) + room(t);
    const reading = offset + sign * (light - held) + 4 * random.gaussian();
    held -= Math.expm1(-2 * Math.PI * hz * SLOT) * (light - held);
    delayed.push(
      random.uniform() < strays ? random.below(4096) : Math.max(0, Math.min(4095, Math.round(reading))),
    );
    return delayed.shift();
  };
  return {
    info: {
      name: 'mine',
      driver: 'mine',
      leds: gains.length,
      maxCode: 4095,
      maxSample: 4095,
      slotSeconds: SLOT,
      queueDepth: 1,
      realTime: true,
    },
    play: async ({ leds, codes }) => {
      const times = Float64Array.from(leds, () => SLOT * slot++);
      return {
        times,
        samples: Uint16Array.from(leds, (led, i) => sample(led, codes[i], times[i])),
        framesLost: 0,
      };
    },
    close: async () => {},
  };
}

async function examine(rig) {
  const checks = await checkRig(async () => rig);
  const said = Object.fromEntries(
    checks.map(({ name, status, finding, fix }) => [name, `${status}: ${finding} ${fix ?? ''}`]),
  );
  return { said, troubled: checks.filter(({ status }) => status !== 'ok').map(({ name }) => name) };
}

async function look(rig) {
  for await (const one of watchLevels(rig)) return one;
}

const near = (value, share) => expect.toSatisfy((found) => Math.abs(found / value - 1) < share);
const numberIn = (text, pattern) => Number(pattern.exec(text)[1]);

test.each([
  { sign: -1, hz: 0 },
  { sign: -1, hz: 0, room: both },
  { sign: 1, hz: 5, room: daylight },
  { sign: 1, hz: 20, room: tone },
  { sign: 1, hz: 200 },
  { sign: -1, hz: 5, room: both, lose: true },
  { sign: -1, hz: 60, room: both, strays: 1 / 300 },
  { sign: -1, hz: 200, room: both, lose: true },
])('doctor and align know a receiver with %o', async ({ lose, ...bench }) => {
  const open = () => (lose ? lossy(ownRig(bench)) : ownRig(bench));
  const { sign, hz, room } = bench;
  const { said, troubled } = await examine(open());
  expect(troubled).toEqual([...(lose ? ['Link'] : []), ...(hz ? ['Coupling'] : [])]);
  expect('Polarity' in said).toBe(sign < 0);
  expect(Object.values(said).join()).not.toMatch(/settleUs|wiring|mains/);
  expect(numberIn(said['LED 4'], /(\d+) counts/)).toEqual(near(860, 0.02));
  expect(numberIn(said.Photodiode, /noise of ([\d.]+\d)/)).toEqual(near(4, 0.15));
  expect(/interference of .* at 123[45] Hz/.test(said.Photodiode)).toBe(room === tone || room === both);
  if (hz) expect(numberIn(said.Coupling, /about ([\d.]+) Hz/)).toEqual(near(hz, 0.25));

  const seen = await look(open());
  expect(seen.leds).toMatchObject(GAINS.map((gain) => ({ gain: near(gain, 0.04), clipped: false })));
  expect([seen.inverted, seen.highPassHz]).toEqual([sign < 0 || undefined, hz ? near(hz, 0.25) : undefined]);
});

test.each([
  [
    'darkness near full scale, inverted',
    { sign: -1, offset: 4050, gains: GAINS.map((gain) => 2 * gain) },
    {},
  ],
  [
    'darkness at full scale, inverted',
    { sign: -1, offset: 4095 },
    { Photodiode: /^warn: .*clipped at full scale.*below full scale/ },
  ],
  ['a photodiode in backwards', { sign: -1, offset: 160 }, { Photodiode: /^fail: .*backwards/ }],
  [
    'AC coupling with no bias',
    { hz: 20, offset: 40 },
    { Coupling: /AC-coupled/, Photodiode: /^fail: .*middle of the range/ },
  ],
  [
    'a dead LED behind both',
    { sign: -1, hz: 20, gains: [400, 0, 860] },
    { Coupling: /AC/, 'LED 2': /^fail: .*not seen/ },
  ],
  ['a strong tone', { room: (t) => 8 * tone(t) }, { Photodiode: /^warn: .*123[45] Hz.*switching supplies/ }],
  ['strong daylight', { room: (t) => 20 * daylight(t) }, { Photodiode: /^warn: .*slow changes.*daylight/ }],
  [
    'equal gains',
    { gains: [900, 900, 900, 900] },
    { Levels: /^warn: .*LEDs 1, 2, 3 and 4 cannot be told apart.*Move/ },
  ],
  ['late samples', { late: 1 }, { Timing: /^fail: Samples arrive one slot late.*play\(\)/ }],
  ['later ones behind both', { late: 2, sign: -1, hz: 100 }, { Timing: /2 slots late/, Coupling: /AC/ }],
])('doctor names %s, and nothing else', async (_, bench, expected) => {
  const { said, troubled } = await examine(ownRig(bench));
  expect(troubled).toEqual(Object.keys(expected));
  for (const [name, pattern] of Object.entries(expected)) expect(said[name]).toMatch(pattern);
});

test('align sees through late samples, and marks clipping at either end', async () => {
  expect(await look(ownRig({ late: 1 }))).toMatchObject({
    lateSlots: 1,
    leds: GAINS.map((gain) => ({ gain: near(gain, 0.02) })),
  });
  const clipped = async (bench) =>
    (await look(ownRig(bench))).leds.map((led) => Number(led.clipped)).join('');
  expect(await clipped({ sign: -1, offset: 700 })).toBe('000101');
  expect(await clipped({ hz: 20, offset: 40 })).toBe('111111');
});

test('a rig that knows why it loses frames is heard, in place of blame for the cable', async () => {
  const rig = lossy(ownRig());
  const { said } = await examine({ ...rig, info: { ...rig.info, lossAdvice: 'It is the bridge.' } });
  expect(said.Link).toMatch(/lost\. It is the bridge\.$/);
});
