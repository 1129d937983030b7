import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { figureJob, figureRequestSchema } from '../../src/lab/figure.js';
import { printRendering } from '../../src/report/figure-style.js';
import { renderChart } from '../../src/report/vega/file.js';
import { cabm, cabmJson } from '../support/cli.js';
import { loggedRun } from '../support/logged.js';
import { scratch } from '../support/scratch.js';
import { needTool, unavailable } from '../support/tools.js';

const figureOf = (db, request) => figureJob(figureRequestSchema.parse({ runs: [1], ...request }), { db });
const poppler = (context, tool, ...args) => execFileSync(needTool(context, tool), args, { encoding: 'utf8' });

test("a PDF is a column wide, with embedded fonts of 9 pt, and Greek, superscripts and users' text intact", async (context) => {
  const { folder } = await loggedRun();
  const names = ['ς = 5 µW, Ж', '<b>&amp;) \\( {a}'];
  const legend = names.map((name) => name.replace(',', '\\,')).join();
  await cabmJson(
    folder,
    'figure',
    '1',
    '--width',
    '3.5in',
    '--x',
    'snr',
    '--legend',
    legend,
    '--out',
    'f.pdf',
  );
  const path = join(folder, 'f.pdf');
  expect(poppler(context, 'pdfinfo', path)).toMatch(/Pages: +1\n.*Page size: +252 x/s);
  expect(poppler(context, 'pdffonts', path).trim().split('\n').slice(2)).toEqual([
    expect.stringMatching(/\+Arimo-Regular +CID TrueType +Identity-H +yes yes yes/),
  ]);
  const text = poppler(context, 'pdftotext', '-raw', path, '-');
  for (const part of [...names, 'Electrical SNR, E[r²]/E[σ²] (dB)', '10⁻²', '3.8×10⁻³'])
    expect(text).toContain(part);
  expect(text).not.toContain('run 1');
  const sizes = poppler(context, 'pdftohtml', '-xml', '-stdout', '-zoom', '3', path).match(/size="\d+"/g);
  expect(new Set(sizes)).toEqual(new Set(['size="27"']));
});

test('a name that the font cannot write is refused in a PDF, unless another font can', async (context) => {
  const { db, folder } = await loggedRun({ scheme: 'cabm' });
  const draw = async (name, style) =>
    renderChart((await figureOf(db, { legend: [name] })).chart, printRendering({ format: 'pdf', ...style }));
  await expect(draw('実験 1')).rejects.toThrow(
    /"実験 1" cannot be set in a PDF: the font has no 実 験.*--font/,
  );
  await expect(draw('ניסוי 12')).rejects.toThrow('right to left');
  await expect(draw('a', { font: db })).rejects.toThrow('cannot be read as a TrueType');
  expect(await draw('実験 1', { format: 'svg' })).toContain('>実験 1<');
  const font =
    execFileSync(needTool(context, 'fc-list'), ['-f', '%{file}\n'], { encoding: 'utf8' }).match(
      /^.*DejaVuSans.ttf$/m,
    )?.[0] ?? unavailable(context, 'DejaVu Sans is not installed');
  writeFileSync(join(folder, 'f.pdf'), await draw('ცდა 1', { font }));
  expect(poppler(context, 'pdftotext', '-raw', join(folder, 'f.pdf'), '-')).toContain('ცდა 1');
});

test('in grey no colour is left, and two runs of one scheme still differ', async () => {
  const { db } = await loggedRun({ name: 'near' });
  await loggedRun({}, { db });
  const { chart, curves } = await figureOf(db, { runs: [1, 2] });
  expect(curves.map(({ name }) => name)).toEqual([
    'near, fixed',
    'near, optimal',
    'run 2, fixed',
    'run 2, optimal',
  ]);
  const svg = await renderChart(chart, printRendering({ grey: true, width: 249.449 }));
  expect(svg).toMatch(/^<svg[^>]* width="249.449pt"/);
  expect(svg.match(/#[0-9a-f]{6}\b/g).filter((colour) => !/^#(..)\1\1$/.test(colour))).toEqual([]);
  const spec = JSON.parse(await renderChart(chart, printRendering({ grey: true, format: 'json' })));
  const markers = spec.transform[0].from.data.values.map(
    ({ shape, fill }) => `${shape} ${fill === '#ffffff'}`,
  );
  expect(new Set(markers).size).toBe(4);
});

test("a released run's specification holds its points, at their Eb/N0", async () => {
  const folder = scratch();
  copyFileSync('test/fixtures/logbook-schema-1.db', join(folder, 'cabm.db'));
  const { points, bits } = await cabmJson(folder, 'show', '1');
  const { caption } = await cabmJson(folder, 'figure', '1', '--x', 'ebn0', '--out', 'new/f.json');
  const { data, description } = JSON.parse(readFileSync(join(folder, 'new/f.json'), 'utf8'));
  expect([caption, description]).toEqual(Array(2).fill(expect.stringContaining('Eb/N0 is SNR/(2K)')));
  const [{ measuredBer, interval, samples }] = points;
  const { modelLevels, noise } = samples;
  const total = (of) => modelLevels.reduce((all, level) => all + of(level), 0);
  const snr = total((r) => r * r) / total((r) => noise.variance * (1 + noise.varsigma ** 2 * r));
  expect(data.values.find(({ y }) => y === measuredBer)).toMatchObject({
    x: expect.closeTo(10 * Math.log10(snr / (2 * bits)), 6),
    low: interval[0],
    high: interval[1],
  });
});

test('compare and simulate offer the same style', async (context) => {
  const { folder } = await loggedRun();
  const { charts } = await cabmJson(folder, 'compare', '1', '--format', 'pdf', '--width', '3in');
  expect(charts).toEqual(['cabm-compare-1-ber.pdf']);
  await cabmJson(
    folder,
    ...'simulate --gains 1,2 --noise 1e-3 --symbols 100 --workers 1 --width 3in --out s.pdf'.split(' '),
  );
  for (const name of [...charts, 's.pdf'])
    expect(poppler(context, 'pdfinfo', join(folder, name))).toMatch(/Page size: +216 x/);
});

test('bad input names its cause, and writes nothing', async () => {
  const { folder, db } = await loggedRun();
  for (const [flags, message] of [
    ['--out f.png', /ends in .pdf, .svg, or .json/],
    ['--out f.pdf --width 3.5', /with its unit/],
  ]) {
    const { code, stderr } = await cabm(folder, 'figure', '1', ...flags.split(' '));
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
  }
  expect(readdirSync(folder)).toEqual(['cabm.db']);
  expect(() => printRendering({ width: 100 })).toThrow(/Give a --width of 2.25in or more/);
  await expect(figureOf(db, { legend: ['a', 'b', 'c'] })).rejects.toThrow(
    /2 curves: run 1 fixed, run 1 optimal/,
  );
});
