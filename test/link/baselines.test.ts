import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { design } from '../../src/index.js';
import { chance } from '../support/own-rig.mjs';

const VECTORS = JSON.parse(
  readFileSync(new URL('../fixtures/vectors-baselines.json', import.meta.url), 'utf8'),
);
const used = ({ orders }) => orders.flatMap((order, m) => (order > 0 ? m + 1 : []));

test.each(
  VECTORS.flatMap(({ input, expected }, k) => Object.entries(expected).map((one) => [k, ...one, input])),
)('vector %d matches for %s', (_, scheme, expected, input) => {
  const found = design({ ...input, scheme });
  expect(used(found)).toEqual(expected.ledsUsed);
  expect(found.minDistance / expected.minDistance).toBeCloseTo(1, 9);
  expect(Math.abs(found.ber / expected.ber - 1)).toBeLessThan(0.03);
  expect(found.meanIntensity).toBeCloseTo(input.power, 12);
});

test('sm takes the best of all subsets, and says so where it cannot be sure', () => {
  const random = chance(3);
  const gainsOf = (length) => Array.from({ length }, () => random.between(1, 9));
  for (let trial = 0; trial < 6; trial++) {
    const link = { channel: [gainsOf(6), gainsOf(6)].slice(trial % 2), bits: 4, noise: 1e-3 };
    const subsets = Array.from({ length: 64 }, (_, set) =>
      [1, 2, 3, 4, 5, 6].filter((led) => set & (1 << (led - 1))),
    );
    const each = subsets
      .filter(({ length }) => length === 4)
      .map((leds) => design({ ...link, leds, scheme: 'fixed' }).minDistance);
    expect(design({ ...link, scheme: 'sm' })).toMatchObject({ minDistance: Math.max(...each), warnings: [] });
  }
  expect(design({ gains: gainsOf(40), bits: 7, scheme: 'sm' }).warnings.join()).toMatch(/best found/);
});

test('gsm with as many patterns as labels is space shift keying, and with one LED it is plain', () => {
  const gains = [1, 2, 4, 8, 16];
  const keyed = design({ gains, bits: 3, scheme: 'gsm', active: 3, power: 3 });
  expect(keyed.symbols.map(({ intensities }) => intensities.join('')).join()).toBe(
    '11100,11010,11001,10110,10101,10011,01110,01101',
  );
  expect(design({ gains, bits: 3, scheme: 'gsm', active: 1 }).symbols.map(({ led }) => led)).toEqual([
    1, 1, 2, 2, 3, 3, 4, 4,
  ]);
  expect(() => design({ gains, scheme: 'gsm', active: 6 })).toThrow(/only 5/);
});

test('a table or a function is scaled to the power, on the LEDs chosen', () => {
  const table = [
    [1, 0],
    [0, 1],
    [0, 3],
    [1, 2],
  ];
  function mine(channel) {
    expect(channel).toEqual([[0, 2, 0, 7]]);
    return table;
  }
  for (const scheme of [mine, { name: 'mine', table }]) {
    const found = design({ gains: [1, 2, 4, 7], scheme, leds: [2, 4], power: 4 });
    expect([found.scheme, found.bits, found.symbols[3].intensities]).toEqual(['mine', 2, [0, 2, 0, 4]]);
  }
});

test.each([
  [{ table: [[1], [2], [3]] }, {}, /has 3 rows/],
  [
    {
      table: [
        [1, 0],
        [0, -1],
      ],
    },
    {},
    /negative intensity for label 1/,
  ],
  [{ table: [[1], [2]] }, {}, /for 1 LED, but there are 2.*--leds 1/],
  [{ table: [[1], [2]], leds: [3] }, {}, /lights LED 3, but there are only 2/],
  [
    {
      table: [
        [1, 0],
        [0, 1],
      ],
    },
    { leds: [2] },
    /LED 1, which --leds leaves out/,
  ],
  [
    {
      table: [
        [0, 0],
        [0, 0],
      ],
    },
    {},
    /no light/,
  ],
  [
    {
      table: [
        [1, 0],
        [0, 3],
      ],
    },
    { peak: 1, power: 0.7 },
    /past the peak.*0\.6666/,
  ],
  [
    {
      table: [
        [1, 0],
        [0, 3],
      ],
    },
    { bits: 2 },
    /its K is 1/,
  ],
])('the design %j with %j is refused', (own, rest, message) => {
  expect(() => design({ gains: [1, 2], design: { name: 'mine', ...own }, ...rest })).toThrow(message);
});

test('symbols that coincide get a warning', () => {
  expect(
    design({
      gains: [1, 2],
      design: {
        name: 'mine',
        table: [
          [2, 1],
          [0, 2],
        ],
      },
    }).warnings.join(),
  ).toMatch(/coincide/);
});
