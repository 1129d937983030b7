import { expect, test } from 'vitest';
import { focusPoint } from '../../src/report/run-charts.js';

const run = (verdicts: string[], diagnosis = null) => ({
  points: verdicts.map((verdict, i) => ({ verdict, symbolErrors: 100, measuredBer: 0.1 / (i + 1) })),
  diagnosis,
});

test('the most telling point departs if any does, whether or not a cause was found', () => {
  expect(focusPoint(run(['agrees', 'agrees', 'agrees']))).toBe(2);
  expect(focusPoint(run(['agrees', 'better', 'agrees']))).toBe(1);
  expect(focusPoint(run(['worse', 'agrees', 'agrees'], { causes: [], points: [0] }))).toBe(0);
  expect(focusPoint(run(['worse', 'agrees', 'better'], { causes: [{}], points: [0, 1] }))).toBe(0);
});
