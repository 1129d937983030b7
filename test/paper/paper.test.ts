import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { analyseLink } from '../../src/link/analyse.js';
import { reproducePaper } from '../../src/paper/reproduce.js';

test("a user's symmetric room with a dark LED shows its error floor", async () => {
  const { gains, claims, files } = await reproducePaper({ gains: [2, 2, 0, 2, 2], noise: 1e-3, rooms: 3 });
  expect(gains).toEqual([2, 2, 2, 2]);
  expect(claims.find(({ id }) => id === 'more-power')?.verdict).toBe('partly');
  expect(files['ber-by-leds.csv']).not.toContain('M = 5');
  expect(Object.values(files).join()).not.toMatch(/NaN|Infinity/);
});

test('gains in ADC counts give powers as fractions of full light, never dBm', async () => {
  const gains = [180, 420, 300];
  const { claims, files } = await reproducePaper({ gains, noise: 16, rooms: 3 });
  const [header, ...rows] = parse(files['ber-by-bits.csv']);
  expect(header[1]).toBe('Mean optical power (dBFS)');
  const [, , plotted] = rows.find(([series, x]) => series === 'K = 5, cabm' && x === '-3');
  expect(Number(plotted)).toBeCloseTo(analyseLink({ gains, bits: 5, noise: 16, power: 10 ** -0.3 }).ber, 12);
  expect(files['ber-by-bits.svg']).not.toContain('dBm');
  expect(claims.find(({ id }) => id === 'more-bits')?.finding).toContain('dBFS');
});
