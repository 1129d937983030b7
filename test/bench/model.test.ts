import { expect, test } from 'vitest';
import { tabulate } from '../../src/base/numbers.js';
import { stagesOf } from '../../src/bench/flaws/list.js';
import { payloadOf } from '../../src/bench/model/frame.js';
import { SlotLight } from '../../src/bench/model/isi.js';
import { runOn } from '../support/bench.js';

const countsOf = (labels, bits) =>
  tabulate(2 ** bits, (label) => labels.filter((one) => one === label).length);
const spreadOf = (counts) => Math.max(...counts) - Math.min(...counts);

test.each([
  [896, 4],
  [28, 3],
  [28, 7],
  [900, 10],
])(
  'a balanced frame of %d symbols at K = %d has every label equally often, give or take one',
  (symbols, bits) => {
    expect(spreadOf(countsOf(payloadOf(1, 0, symbols, bits, true), bits))).toBe(symbols % 2 ** bits ? 1 : 0);
  },
);

test('the labels that a balanced frame has over favour none', () => {
  const counts = countsOf(tabulate(2000, (frame) => [...payloadOf(1, frame, 5, 4, true)]).flat(), 4);
  expect(spreadOf(counts)).toBeLessThan(0.2 * 625);
});

test('a run balances the first 8,000 symbols of each point, and leaves the rest random', async () => {
  const options = {
    scheme: 'cabm',
    power: [0.1, 0.2],
    minErrors: 1e9,
    maxSymbols: 12 * 896,
    calibrationSeconds: 1,
  };
  const { frames, settings } = await runOn({}, options);
  expect(frames.map(({ labels }) => spreadOf(countsOf(labels, settings.bits)) === 0)).toEqual(
    tabulate(24, (frame) => frame < 18),
  );
});

test('stages that take many slots at once give what they do slot by slot', () => {
  const fitted = { slotSeconds: 1, leak: [0.2, -0.1, 0.05], tails: [{ share: 0.3, seconds: 9 }] };
  const [together, singly] = [stagesOf(fitted), stagesOf(fitted)];
  for (const length of [2, 40, 1, 5]) {
    const levels = Float64Array.from({ length }, (_, i) => 1 + Math.sin(i * i + length));
    const expected = Array.from(levels, (level) =>
      expect.closeTo(new SlotLight().set(level, 1, 1).push(singly).level, 12),
    );
    for (const stage of together) stage.pushAll(levels);
    expect([...levels]).toEqual(expected);
    expect(new SlotLight().set(1, 1, 1).peek(together).level).toBeCloseTo(
      new SlotLight().set(1, 1, 1).peek(singly).level,
      12,
    );
  }
});
