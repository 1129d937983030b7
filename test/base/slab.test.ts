import { expect, test } from 'vitest';
import { tabulate } from '../../src/base/numbers.js';
import { carve } from '../../src/base/slab.js';

test('arrays of any kind and size start as zeros, and never share an entry', () => {
  const arrays = tabulate(200, (k) => {
    const array = carve([Uint8Array, Uint16Array, Float64Array][k % 3], k === 101 ? 50_000 : 7 * k);
    expect(array.some(Boolean)).toBe(false);
    return array.fill(k);
  });
  expect(arrays.map((array, k) => array.every((value) => value === k))).not.toContain(false);
});
