import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import fc from 'fast-check';
import { chromium } from 'playwright-core';
import { expect, test } from 'vitest';
import { SCHEMES } from '../../src/link/schemes.js';
import type { Chart, HeatChart, Series, XyChart } from '../../src/report/chart.js';
import { renderSvg } from '../../src/report/vega/file.js';
import { looksOf } from '../../src/report/vega/looks.js';
import { specOf } from '../../src/report/vega/spec.js';
import { SCREEN } from '../../src/report/vega/style.js';
import { drawSvg, viewOf } from '../../src/report/vega/svg.js';
import { needTool } from '../support/tools.js';

const BLUE = '#0072b2';
const HOSTILE = '<script>alert(1)</script> & {a|b} $& "zr0-c0" \x00\x1b\ud800\uffff';

const xy = (series: Series[], more: Partial<XyChart> = {}): XyChart => ({
  kind: 'xy',
  title: 'Title',
  x: { label: 'Power', min: 0, max: 10 },
  y: { label: 'BER', log: true, min: 1e-4, max: 1 },
  series,
  ...more,
});
const one = (style: Series['style'], ...points: Series['points']) => xy([{ name: '', style, points }]);
const many = (count: number): Series[] =>
  Array.from({ length: count }, (_, i) => ({
    name: `Scheme ${i + 1} measured`,
    style: 'markers',
    points: [{ x: 1, y: 0.1 }],
  }));
const heat = (cells: HeatChart['cells'], min?: number): HeatChart => ({
  kind: 'heat',
  title: 'Map',
  x: { label: 'x (m)', values: [0, 1] },
  y: { label: 'y (m)', values: [0, 1] },
  colour: { label: 'Rate', log: true, min },
  cells,
});

const texts = (svg: string) => [...svg.matchAll(/<text[^>]*>(.*?)<\/text>/g)].map(([, text]) => text);

/** All that Vega lays out, in the plot's own pixels. */
async function sceneOf(chart: Chart) {
  const view = await viewOf(specOf(chart, SCREEN)).runAsync();
  const flat = (mark) => mark.items.flatMap((item) => [item, ...(item.items ?? []).flatMap(flat)]);
  const items = flat(view.scenegraph().root);
  return {
    marks: (type: string) => items.filter(({ mark }) => mark.role === 'mark' && mark.marktype === type),
    tick: (text: string) => items.find((item) => item.mark.role === 'axis-label' && item.text === text),
  };
}

test('a point stands where the labels of its axes say', async () => {
  const { marks, tick } = await sceneOf(one('line', { x: 8, y: 1e-3 }, { x: 2, y: 1e-1 }));
  const drawn = marks('line').flatMap(({ x, y }) => [x, y]);
  const labelled = [tick('8').x, tick('10⁻³').y, tick('2').x, tick('10⁻¹').y];
  for (const [i, pixel] of labelled.entries()) expect(drawn[i]).toBeCloseTo(pixel, 0);
  expect(marks('line')[0].stroke).toBe(BLUE);
});

test.each([
  [{ log: true, min: 1e-12, max: 1e-9 }, ['10⁻¹²', '10⁻¹¹', '10⁻¹⁰', '10⁻⁹']],
  [{ log: true, min: 1.5e-3, max: 2e-2 }, ['2×10⁻³', '5×10⁻³', '10⁻²', '2×10⁻²']],
  [{ log: true, min: 3e-3, max: 4e-3 }, ['3×10⁻³', '3.5×10⁻³', '4×10⁻³']],
  [{ min: -3e-7, max: 3e-7 }, ['−3×10⁻⁷', '0', '10⁻⁷']],
  [{ min: -0.3, max: 0.3 }, ['−0.3', '0', '0.3']],
])('an axis over %o has the labels %o', async (y, labels) => {
  expect(texts(await renderSvg(xy([], { y: { label: '', ...y } })))).toEqual(expect.arrayContaining(labels));
});

test('a log axis drops zero and negative values, and a line breaks at them', async () => {
  const points = [0.1, 0.2, 0, -1, Number.NaN, 0.1, 0.2].map((y, x) => ({ x, y }));
  expect((await sceneOf(one('markers', ...points))).marks('symbol')).toHaveLength(4);
  expect(await renderSvg(one('line', ...points))).toMatch(
    / d="M[\d.,]+L[\d.,]+M[\d.,]+L[\d.,]+"[^>]*#0072b2/,
  );
});

test('a step is drawn level, and then upright', async () => {
  const svg = await renderSvg(one('steps', { x: 2, y: 0.1 }, { x: 8, y: 0.01 }));
  expect(svg).toMatch(/ d="M[\d.]+,([\d.]+)L([\d.]+),\1L\2,[\d.]+"[^>]*#0072b2/);
});

test('an error bar down to zero runs past the axis, and is clipped', async () => {
  const { marks, tick } = await sceneOf(one('markers', { x: 2, y: 1e-2, interval: [0, 1e-1] }));
  const [bar] = marks('rule');
  expect(bar.y).toBeGreaterThan(tick('10⁻⁴').y);
  expect(bar.y2).toBeCloseTo(tick('10⁻¹').y, 0);
  expect(bar.mark.clip).toBe(true);
});

test('an upper bound is a hollow downward triangle, named in the legend', async () => {
  const chart = one('markers', { x: 2, y: 1e-2, upperBound: true });
  expect((await sceneOf(chart)).marks('symbol')).toMatchObject([
    { fill: '#ffffff', stroke: BLUE, shape: 'M0,1.3L-1.13,-0.65L1.13,-0.65Z' },
  ]);
  expect(texts(await renderSvg(chart))).toContain('upper bound');
});

test('each scheme has a colour, a marker and a dash of its own, whatever else is on the chart', () => {
  const series = SCHEMES.map((scheme): Series => ({ name: '', style: 'line', scheme, points: [] }));
  const looks = looksOf(series, SCREEN);
  for (const part of ['colour', 'shape', 'dash'])
    expect(new Set(looks.map((look) => String(look[part]))).size).toBe(SCHEMES.length);
  expect(looksOf(series.slice(1).reverse(), SCREEN)).toEqual(looks.slice(1).reverse());
});

test('a legend names 16 series, and samples 64', async () => {
  const named = async (count: number) =>
    texts(await renderSvg(xy(many(count)))).filter((text) => /Scheme|more/.test(text));
  expect(await named(16)).toHaveLength(16);
  expect((await named(64)).slice(-2)).toEqual(['Scheme 64 measured', 'and 52 more']);
});

test('a legend stays on the page, however its columns fall', async () => {
  const series = many(7).map((one, i): Series => ({ ...one, name: 'W'.repeat(1 + (i % 3)), style: 'line' }));
  for (let width = 150; width < 420; width += 17) {
    const view = await viewOf(specOf(xy(series), { ...SCREEN, width, fontSize: 8, unit: 'pt' })).runAsync();
    const { bounds } = view.scenegraph().root.items[0].items.find(({ role }) => role === 'legend');
    const left = view.origin()[0] + view.padding().left;
    expect([left + bounds.x1 >= 0, left + bounds.x2 <= width], `${width}`).toEqual([true, true]);
  }
});

test('a chart without data says so', async () => {
  for (const chart of [xy([]), one('line'), one('markers', { x: 1, y: 0 }), heat([])])
    expect(texts(await renderSvg(chart))).toContain('No data');
});

test('a heat map colours by decade, and marks a colour bar that is exceeded', async () => {
  const chart = heat(
    [
      [0, 0, 1e-9],
      [1, 0, 1e-2],
      [1, 1, 1],
    ],
    1e-4,
  );
  expect(texts(await renderSvg(chart))).toEqual(expect.arrayContaining(['Rate', '≤ 10⁻⁴', '10⁰']));
  const [dark, middle, light] = (await sceneOf(chart)).marks('rect');
  expect([dark.fill, middle.fill, light.fill]).toEqual([
    'rgb(68, 1, 84)',
    'rgb(33, 145, 141)',
    'rgb(253, 231, 37)',
  ]);
  expect([dark.x < middle.x, dark.y, light.x, light.y < middle.y]).toEqual([true, middle.y, middle.x, true]);
});

test('a chart always gives the same picture, and two charts share no id or class', async () => {
  const [a, again, b] = await Promise.all(
    [1, 1, 2].map((x) => renderSvg(one('line', { x, y: 0.1 }, { x: 5, y: 0.2 }))),
  );
  expect(again).toBe(a);
  const ids = [...(a + b).matchAll(/ id="([^"]*)"/g)].map(([, id]) => id);
  expect(ids.length).toBeGreaterThan(1);
  expect(new Set(ids).size).toBe(ids.length);
  expect(a).not.toMatch(/class=|<style/);
});

test('no numbers break the picture', async () => {
  const value = fc.oneof(
    fc.double({ min: -1e12, max: 1e12 }),
    fc.integer({ min: -2, max: 2 }),
    fc.constantFrom(Infinity, 1e-300),
  );
  const limit = fc.option(value, { nil: undefined, freq: 2 });
  const axis = fc.record({ label: fc.string(), log: fc.boolean(), min: limit, max: limit });
  const points = fc.array(fc.record({ x: value, y: value, interval: fc.tuple(value, value) }), {
    maxLength: 4,
  });
  const series = fc.array(
    fc.record({ name: fc.string(), style: fc.constantFrom('line', 'markers', 'bars'), points }),
    { maxLength: 2 },
  );
  const property = fc.asyncProperty(series, axis, axis, async (all, x, y) => {
    expect(await renderSvg(xy(all, { x, y }))).not.toMatch(/NaN|Infinity|undefined/);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test('drawing does not keep the process alive', () => {
  const module = new URL('../../dist/report/vega/file.js', import.meta.url);
  const script = `import('${module}').then(({ renderSvg }) => renderSvg(${JSON.stringify(xy(many(2)))}))`;
  expect(spawnSync(process.execPath, ['-e', script], { timeout: 60_000 }).status).toBe(0);
});

test('in a browser, text stays text, inside the picture and clear of other text', async (context) => {
  const executablePath = needTool(context, 'chromium');
  const entryPoints = [fileURLToPath(new URL('../../src/report/vega/svg.ts', import.meta.url))];
  const { outputFiles } = await build({ entryPoints, bundle: true, globalName: 'charts', write: false });
  const words = { title: HOSTILE, note: `${HOSTILE} ${'Conditions and definitions. '.repeat(8)}` };
  const series = [...many(15), { ...many(1)[0], name: HOSTILE }];
  const charts: Chart[] = [
    xy(series, { ...words, x: { label: HOSTILE } }),
    { ...heat([[0, 0, 0.1]]), ...words },
  ];
  const browser = await chromium.launch({ executablePath });
  context.onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ content: outputFiles[0].text });

  for (const chart of charts) {
    for (const size of [
      { width: 340, height: 300 },
      { width: 1000, height: 500 },
    ]) {
      const style = { ...SCREEN, ...size };
      const drawnThere = await page.evaluate<string>(
        `charts.drawSvg(${JSON.stringify(chart)}, ${JSON.stringify(style)}).then(({ svg }) => svg)`,
      );
      for (const svg of [drawnThere, (await drawSvg(chart, style)).svg]) {
        const seen = await page.evaluate((source) => {
          const root = new DOMParser().parseFromString(source, 'image/svg+xml').documentElement;
          document.body.replaceChildren(root);
          const frame = root.getBoundingClientRect();
          const labels = [...root.querySelectorAll('text')].map((node) => ({
            text: [...node.childNodes].map(({ textContent }) => textContent).join(' '),
            box: node.getBoundingClientRect(),
          }));
          const apart = (a: DOMRect, b: DOMRect) =>
            a.right <= b.left || b.right <= a.left || a.bottom <= b.top + 1 || b.bottom <= a.top + 1;
          const misplaced = labels.filter(
            ({ box }, i) =>
              box.left < frame.left ||
              box.right > frame.right ||
              box.bottom > frame.bottom ||
              labels.slice(0, i).some((other) => !apart(box, other.box)),
          );
          return {
            foreign: root.querySelectorAll('script, parsererror').length,
            misplaced,
            text: labels.map(({ text }) => text).join(' '),
          };
        }, svg);
        expect(seen).toMatchObject({ foreign: 0, misplaced: [] });
        expect(seen.text).toContain('<script>alert(1)</script> & {a|b} $& "zr0-c0"');
      }
    }
  }
});
