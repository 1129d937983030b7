import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { BLOCK_BITS, blockCount, blocksOf, Reassembly } from '../../src/coding/blocks.js';
import { codedLength, decode, encode } from '../../src/coding/convolutional.js';

const KEPT = { '1/2': [1, 1], '2/3': [1, 1, 1, 0], '3/4': [1, 1, 1, 0, 0, 1] };

/** The shift register of 802.11, with its taps read off the octal generators. */
function plainEncode(bits: number[], rate: string) {
  const taps = [0o133, 0o171].map((generator) => [...generator.toString(2)].map(Number));
  const all = [...bits, 0, 0, 0, 0, 0, 0].flatMap((_, i) =>
    taps.map((own) => own.reduce((bit, tap, k) => bit ^ (tap & (bits[i - k] ?? 0)), 0)),
  );
  return all.filter((_, i) => KEPT[rate][i % KEPT[rate].length]);
}

test.for(['1/2', '2/3', '3/4'] as const)(
  'at rate %s the decoder finds the likeliest of all codewords',
  (rate) => {
    const random = new Random(1);
    const words = Array.from({ length: 512 }, (_, word) =>
      Array.from({ length: 9 }, (_, k) => (word >> k) & 1),
    );
    const codewords = words.map((bits) => plainEncode(bits, rate));
    for (let trial = 0; trial < 60; trial++) {
      const word = random.below(512);
      expect([...encode(Uint8Array.from(words[word]), rate)]).toEqual(codewords[word]);
      const ratios = codewords[word].map(
        (bit) => Math.round(8 * (1 - 2 * bit + 1.2 * random.gaussian())) / 4,
      );
      const score = (coded: number[]) =>
        coded.reduce((total, bit, i) => total + (1 - 2 * bit) * ratios[i], 0);
      expect(ratios).toHaveLength(codedLength(9, rate));
      expect(score(plainEncode([...decode(ratios, 9, rate)], rate))).toBe(Math.max(...codewords.map(score)));
    }
  },
);

test('at an Eb/N0 of 2 dB, rate 1/2 has the BER that IT++ gives', () => {
  const [random, length, variance] = [new Random(2), 400_000, 10 ** -0.2];
  const bits = Uint8Array.from({ length }, () => random.below(2));
  const ratios = Float64Array.from(
    encode(bits, '1/2'),
    (bit) => (2 * (1 - 2 * bit + Math.sqrt(variance) * random.gaussian())) / variance,
  );
  const errors = decode(ratios, length, '1/2').filter((bit, i) => bit !== bits[i]).length;
  expect(Math.abs(errors / length / 5.2e-3 - 1)).toBeLessThan(0.2);
});

test('a block with a wrong bit, or in the place of another, is refused', () => {
  const file = Uint8Array.from({ length: 700 }, (_, i) => i);
  const [block, copy] = [blocksOf(file), new Reassembly()];
  for (let bit = 0; bit < BLOCK_BITS; bit += 37)
    expect(copy.take(0, block(0).with(bit, 1 - block(0)[bit]))).toBe(false);
  expect(copy.take(0, block(1))).toBe(false);
  for (let number = blockCount(700) - 1; number >= 0; number--) {
    expect(copy.file()).toBeUndefined();
    expect(copy.take(number, block(number))).toBe(true);
  }
  expect(new Uint8Array(copy.file())).toEqual(file);
});
