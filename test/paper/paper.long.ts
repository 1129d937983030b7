import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { analyseLink } from '../../src/link/analyse.js';
import { cabmJson } from '../support/cli.js';
import { vectors } from '../support/links.js';
import { scratch } from '../support/scratch.js';

const manual = readFileSync(new URL('../../docs/paper.md', import.meta.url), 'utf8').replace(/ +/g, ' ');

test('cabm paper writes each figure with its data, and finds what the manual says', async () => {
  const folder = scratch();
  const { files, claims, gains } = await cabmJson(folder, 'paper', '--out', 'figures');
  const read = (name) => readFileSync(join(folder, 'figures', name), 'utf8');
  expect(readdirSync(join(folder, 'figures')).sort()).toEqual(files.toSorted());
  const figures = files.filter((name) => name.endsWith('.svg')).map((name) => name.slice(0, -4));
  expect(figures).toHaveLength(12);
  for (const name of figures) {
    expect(manual).toContain(name.replace('-published', ''));
    expect(read(`${name}.svg`) + read(`${name}.csv`)).not.toMatch(/NaN|Infinity|undefined/);
  }
  for (const { claim, verdict, finding } of claims)
    expect(manual).toContain(`| ${claim} | ${verdict} | ${finding} |`);

  const plotted = (name, series, x) =>
    Number(parse(read(name)).find((row) => row[0] === series && row[1] === x)[2]);
  const reference = vectors.room.gains;
  expect(gains[4] / reference[4]).toBeCloseTo(1, 12);
  const { ber } = analyseLink({ gains: reference, bits: 6, scheme: 'fixed', power: 10 });
  expect(plotted('ber-by-bits.csv', 'K = 6, fixed', '40')).toBeCloseTo(ber, 12);
  const scaled = reference.map((gain) => gain / reference[1]);
  const { information } = analyseLink({ gains: scaled, bits: 5, noise: 0.01 });
  expect(plotted('information-by-snr.csv', 'M = 5, information', '20')).toBeCloseTo(information, 6);
  expect(read('worked-example.csv')).toContain('cabm,0,0000,2,4,0.4,0.06');
});
