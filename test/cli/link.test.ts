import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyseLink } from '../../src/link/analyse.js';
import { cabm, cabmJson } from '../support/cli.js';
import { EXAMPLE_GAINS, GRID_GAINS, relativeError, vectors } from '../support/links.js';
import { scratch } from '../support/scratch.js';

const words = (line: string) => line.split(' ');
const EXAMPLE = `--gains ${EXAMPLE_GAINS} --bits 4 --noise 1e-5`;

test("design prints the library's analysis, or the mapping as a table", async () => {
  const folder = scratch();
  const expected = analyseLink({ gains: EXAMPLE_GAINS, bits: 4, noise: 1e-5 });
  expect(await cabmJson(folder, ...words(`design ${EXAMPLE}`))).toEqual(expected);
  const { stdout } = await cabm(folder, ...words(`design ${EXAMPLE}`));
  expect(stdout).toMatch(/^0010 +2 +4 +1.6 +1 +0.24$/m);
  expect(stdout).toMatch(/^BER +4.22e-2$/m);
});

test("design takes a room's geometry, and powers in dBm", async () => {
  const line = 'design --room paper-room --bits 5 --power=45dBm --noise=-104dBm --varsigma 50';
  const { ber } = await cabmJson(scratch(), ...words(line));
  const { expected } = vectors.cases.find(({ input }) => input.varsigma === 50 && input.scheme === 'cabm');
  expect(relativeError(ber, expected.ber)).toBeLessThan(1e-6);
});

test('design reads a column of gains, and warns on standard error that equal ones coincide', async () => {
  const folder = scratch({
    'gains.csv': `tx,rx1,rx2\n${GRID_GAINS.map((gain, i) => `${i + 1},${gain},1\n`).join('')}`,
  });
  const line = 'design --gains-file gains.csv --column rx1 --scheme fixed --json';
  const { stdout, stderr } = await cabm(folder, ...words(line));
  expect(JSON.parse(stdout)).toMatchObject({ gains: GRID_GAINS, bits: 7, minDistance: 0 });
  expect(stderr).toContain('coincide');
});

test('simulate counts the errors that the model expects of several photodiodes', async () => {
  const folder = scratch();
  const link = '--channel 700,520,260;120,380,560 --noise 16 --bits 3 --power 0.03';
  const { points } = await cabmJson(
    folder,
    ...words(`simulate ${link} --scheme packed,repetition --out p.csv`),
  );
  for (const { ber, exactBer } of points) expect(relativeError(ber, exactBer)).toBeLessThan(0.03);
  expect(readFileSync(join(folder, 'p.csv'), 'utf8')).toContain('exactBer,exactBerStandardError');
  const { stdout } = await cabm(folder, ...words(`design ${link} --scheme packed`));
  expect(stdout).toContain('Level 1  Level 2');
  expect(stdout).toMatch(new RegExp(`^BER +${points[0].exactBer.toExponential(2)} ± 0.\\d%$`, 'm'));
});

test('simulate gives a point for each scheme and power, and writes them', async () => {
  const folder = scratch();
  const line = `simulate ${EXAMPLE} --scheme cabm,precoded --power=0.5,1 --symbols 1e5`;
  const { points } = await cabmJson(folder, ...words(`${line} --out new/points.csv`));
  expect(points.map(({ scheme, power }) => `${scheme} ${power}`)).toEqual([
    'cabm 0.5',
    'cabm 1',
    'precoded 0.5',
    'precoded 1',
  ]);
  expect(points[1].exactBer).toBeCloseTo(vectors.cases[1].expected.ber, 12);
  expect(readFileSync(join(folder, 'new/points.csv'), 'utf8')).toContain(
    `cabm,1,100000,${points[1].bitErrors},`,
  );
  const { stdout } = await cabm(folder, ...words(`${line} --out chart.svg`));
  expect(stdout).toMatch(/^cabm +1 +30.0 +100,000 .* 4.22e-2$/m);
  expect(readFileSync(join(folder, 'chart.svg'), 'utf8')).toContain('precoded, exact');
});

test.each([
  ['design', 'There are no gains'],
  ['design --gains 1,-2', '--gains value 2 must be at least 0'],
  ['design --gains 1,x', '"x" is not a number'],
  ['design --gains 1,2,3,4,5 --bits 2', 'too small for 5 LEDs'],
  ['design --gains 1,2 --scheme best', '--scheme must be one of'],
  ['design --gains 1,2 --power=0.9 --peak 1', 'greatest power that fits is 0.75'],
  ['design --gains 1,2 --power=1,2', 'one power'],
  ['design --gains 1,2 --noise 0', '--noise must be more than 0'],
  ['design --gains 1,2 --room paper-room', 'only one of'],
  ['design --room six-leds', 'has no room'],
  ['simulate --gains 1,2 --workers 0', '--workers must be at least 1'],
  ['simulate --gains 1,2 --out chart.png', '.svg or .csv'],
  ['paper --gains 1,0,2', 'at least 3 LEDs'],
  ['paper --channel 1,2,3;3,2,1', 'one photodiode'],
  ['paper --out taken', 'a file is in the way'],
])('cabm %s gets one message, and writes nothing', async (line, cause) => {
  const folder = scratch({ taken: '' });
  const { code, stdout, stderr } = await cabm(folder, ...words(line));
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr.trimEnd().split('\n')).toEqual([expect.stringContaining(cause)]);
  expect(readdirSync(folder)).toEqual(['taken']);
});
