import { describe, expect, test } from 'vitest';
import { fromDb } from '../../src/base/power.js';
import { analyseLink } from '../../src/link/analyse.js';
import { roomChannel } from '../../src/link/lambertian.js';
import { relativeError, severalVectors } from '../support/links.js';

test('Lambertian gains of tilted photodiodes', () => {
  const { room } = severalVectors;
  const expected = room.gains.flat();
  const errors = roomChannel(room)
    .flat()
    .map((gain, i) => relativeError(gain, expected[i]));
  expect(errors).toHaveLength(20);
  expect(Math.max(...errors)).toBeLessThan(1e-12);
});

test('the field of view turns with the photodiode', () => {
  const leds = [
    [0, 1, 1],
    [0, 0, 1],
    [1, 0, 1],
    [0, -1, 1],
  ];
  const photodiodes = [{ position: [0, 0, 0], tiltDeg: 45, azimuthDeg: 90 }];
  const [gains] = roomChannel({ ...severalVectors.room, leds, photodiodes, fovDeg: 50 });
  expect(gains.map(Math.sign)).toEqual([1, 1, 0, 0]);
});

describe.each(severalVectors.cases)('case %#', ({ input: { gains, ...input }, expected }) => {
  test.each(Object.keys(expected))('%s matches', (scheme) => {
    const found = analyseLink({ ...input, channel: gains, scheme });
    const { minDistance, minDistanceAtLeast, ber, information, gmi } = expected[scheme];
    if (minDistance) expect(relativeError(found.minDistance, minDistance)).toBeLessThan(1e-9);
    else expect(found.minDistance).toBeGreaterThan(0.999 * minDistanceAtLeast);
    if (!ber) return;
    expect(relativeError(found.ber, ber)).toBeLessThan(0.02);
    expect(Math.abs(found.information - information)).toBeLessThan(0.01);
    expect(Math.abs(found.gmi - gmi)).toBeLessThan(0.01);
    expect(found.informationBound).toBeLessThan(found.information);
  });
});

describe.each([
  [0.2, [1.0708, 0.9937, 0.9937, 0.9226], { repetition: 109.8, multiplexing: 142.0, fixed: 122.1 }],
  [0.4, [0.9226, 0.7964, 0.7964, 0.6888], { repetition: 111.7, multiplexing: 132.2, fixed: 118.1 }],
  [0.6, [0.6888, 0.5559, 0.5559, 0], { repetition: 116.7, multiplexing: 106.5, fixed: 107.4 }],
])('the room of Fath and Haas, with LEDs %d m apart', (spacing, firstRow, decibels) => {
  const square = (side, z) => [-1, 1].flatMap((x) => [-1, 1].map((y) => [(x * side) / 2, (y * side) / 2, z]));
  const channel = roomChannel({
    leds: square(spacing, 1.75),
    photodiodes: square(0.1, 0).map((position) => ({ position })),
    areaM2: 1e-4,
    semiAngleDeg: 15,
    fovDeg: 15,
  });

  test('has their channel', () => {
    expect(channel[0].map((gain) => Number((gain * 1e4).toFixed(4)))).toEqual(firstRow);
  });

  test.each(Object.entries(decibels))('%s reaches a BER of 1e-5 within 0.1 dB of %d dB', (scheme, snr) => {
    const berAt = (shift) => analyseLink({ channel, scheme, bits: 4, noise: fromDb(-snr - shift) }).ber;
    expect(berAt(-0.1)).toBeGreaterThan(1e-5);
    expect(berAt(0.1)).toBeLessThan(1e-5);
  });
});
