import { expect, test } from 'vitest';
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
