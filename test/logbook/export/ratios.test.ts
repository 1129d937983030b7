import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportJob } from '../../../src/lab/export.js';
import { logbookReader } from '../../../src/lab/logbook-reader.js';
import { loggedRun } from '../../support/logged.js';

const total = (values) => values.reduce((all, value) => all + value, 0);

async function ratiosOf({ folder, db, run }) {
  const { path } = await exportJob(run.id, 'llr-csv', join(folder, 'out.llr.csv'), { db });
  const [head, ...lines] = readFileSync(path, 'utf8').trimEnd().split('\n');
  expect(head).toBe('llr,bit,position,frame,point');
  return lines.map((line) => line.split(',').map(Number));
}

/** In each band of |L|, as many bits are wrong as their ratios say, to within chance and a tenth. */
function expectCalibrated(rows) {
  const edges = [0, 1, 2, 3, 5, 8, 12, Infinity];
  for (const [i, high] of edges.slice(1).entries()) {
    const band = rows.filter(([llr]) => Math.abs(llr) >= edges[i] && Math.abs(llr) < high);
    const wrong = band.filter(([llr, bit]) => llr < 0 !== (bit === 1)).length;
    const due = total(band.map(([llr]) => 1 / (1 + Math.exp(Math.abs(llr)))));
    expect(Math.abs(wrong - due), `${wrong} of ${due} below ${high}`).toBeLessThan(
      1 + 3.5 * Math.sqrt(due) + 0.1 * due,
    );
  }
}

const LONG = {
  scheme: ['cabm'],
  power: [0.15, 0.4],
  minErrors: 1e9,
  maxSymbols: 30_000,
  calibrationSeconds: 2,
};

test.each([
  ['clean', {}, {}],
  ['under impulses', { impulses: { share: 0.004, sigma: 60 }, offset: 300, gains: [90, 210, 150, 410] }, {}],
  ['under a slow switch', { slowSwitch: 0.05 }, {}],
  ['with bent LEDs left untreated', { curve: { bend: 0.1 }, varsigma: 0.1 }, { compensation: false }],
])('the ratios are calibrated: %s', async (_, optics, options) => {
  const logged = await loggedRun({ ...LONG, ...options }, { optics });
  const rows = await ratiosOf(logged);
  expectCalibrated(rows);
  const { bits, points } = logged.run;
  expect(rows.filter(([llr, bit]) => llr < 0 !== (bit === 1)).length).toBeLessThan(
    1.01 * total(points.map(({ bitErrors }) => bitErrors)),
  );
  const own = rows.filter((row) => row[4] === 1);
  const doubt = total(own.map(([llr, bit]) => Math.log2(1 + Math.exp(bit ? llr : -llr))));
  expect(bits - doubt / points[0].symbols).toBeCloseTo(points[0].gmi, 2);
});

test('the bits are those that the BER counts, in the order sent, with no outage among them', async () => {
  const optics = { changes: [{ atSeconds: 3, shadow: 0.6 }] };
  const logged = await loggedRun({ ...LONG, power: 0.2, adapt: true }, { optics });
  const { points, outages, bits } = logged.run;
  const rows = await ratiosOf(logged);
  expect(rows).toHaveLength(points[0].symbols * bits);
  expect(rows.some((row) => row[3] === outages[0].firstFrame)).toBe(false);
  expectCalibrated(rows);
  const reader = logbookReader(logged.db);
  const [{ labels }] = reader.frames(1);
  reader.close();
  const sent = rows.filter((row) => row[3] === 0).map((row) => row[1]);
  expect(sent.join('')).toBe(
    [...labels]
      .filter((label) => label >= 0)
      .map((label) => label.toString(2).padStart(bits, '0'))
      .join(''),
  );
});
