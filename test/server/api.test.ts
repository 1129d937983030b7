import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { z } from 'zod';
import { EXPORT_FORMATS } from '../../src/lab/export.js';
import { ANSWERS } from '../../src/server/answers.js';
import { ROUTES } from '../../src/server/routes/index.js';
import { cabmJson } from '../support/cli.js';
import { eventually, finishedRun, type Serving, SHORT, startServing, waitingAt } from './serve.js';

const NAME = '<b>"Zoë\'s"</b>; DROP TABLE runs';
let folder: string;
let server: Serving;

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'cabm-'));
  for (const name of ['rigs', 'tmp']) mkdirSync(join(folder, name));
  writeFileSync(join(folder, 'rigs/broken.yaml'), 'driver: simulated\nleds: 6\noptics:\n  gains: [1, 2]\n');
  writeFileSync(join(folder, 'rigs/typo.json'), '{ "driver": "simulated", "led": 6 }');
  writeFileSync(join(folder, 'outside.yaml'), 'driver: simulated\nleds: 1\noptics:\n  gains: [500]\n');
  server = await startServing(folder, ['--rigs', 'rigs'], { TMPDIR: join(folder, 'tmp') });
  await finishedRun(server, {
    name: NAME,
    tag: ['a', 'b'],
    scheme: ['cabm', 'optimal'],
    power: [0.02, 0.04, 0.08],
  });
  await finishedRun(server, { tag: 'a', scheme: 'cabm,optimal', power: '-10:-7:3dBFS', 'min-errors': '1e2' });
});

afterAll(async () => {
  const { stderr } = await server.stop();
  rmSync(folder, { recursive: true });
  expect(stderr).toMatch(/^Serving [^\n]*\n$/);
});

describe('answers are what the command line prints', () => {
  const room = {
    leds: [
      [1, 1, 3],
      [2, 2, 3],
    ],
    photodiode: [1, 1, 1],
    semiAngleDeg: 60,
  };

  test.for([
    ['GET', '/api/runs', undefined, 'runs'],
    ['GET', '/api/runs/1', undefined, 'show 1'],
    ['GET', '/api/calibrations?limit=1', undefined, 'calibrations --limit 1'],
    [
      'POST',
      '/api/runs/1/replay',
      { detector: 'nearest', compensation: false },
      'replay 1 --detector nearest --compensation off',
    ],
    ['POST', '/api/runs/1/replay', { compensation: 'off' }, 'replay 1 --compensation off'],
    ['POST', '/api/comparisons', { runs: [1, 2], ber: 0.05 }, 'compare 1 2 --ber 0.05'],
    [
      'POST',
      '/api/designs',
      { channel: '1,2,3;3,1,2', '--power': '25dBm', noise: '1e-3', bits: '3' },
      'design --channel 1,2,3;3,1,2 --power 25dBm --noise 1e-3 --bits 3',
    ],
    [
      'POST',
      '/api/designs',
      { gains: [1, 2, 3], power: 2, noise: 0.01 },
      'design --gains 1,2,3 --power 2 --noise 0.01',
    ],
  ] as const)('%s %s', async ([method, path, request, command]) => {
    const [{ body }, printed] = await Promise.all([
      server.call(method, path, request),
      cabmJson(folder, ...command.split(' ')),
    ]);
    // Only the command line writes charts to files.
    if (method === 'POST') delete printed.charts;
    expect(body).toEqual(printed);
  });

  test('a channel is designed for, and has curves', async () => {
    const link = {
      channel: [
        [700, 520, 260],
        [120, 380, 560],
      ],
      noise: 16,
      bits: 3,
    };
    const scheme = ['packed', 'multiplexing'];
    const { curves } = (await server.post('/api/designs/curves', { ...link, scheme, power: [0.05] })).body;
    for (const [i, name] of scheme.entries()) {
      const { body } = await server.post('/api/designs', { ...link, scheme: name, power: 0.05 });
      expect(ANSWERS.Design.parse(body)).toMatchObject({ channel: link.channel, ber: curves[i].ber[0] });
    }
  });

  test('a room gives Lambertian gains', async () => {
    const { gains } = (await server.post('/api/designs', { room })).body;
    // Order 1: 2·A·cos² / 2πd².
    expect(gains[0]).toBeCloseTo(1e-4 / (4 * Math.PI), 15);
    expect(gains[1]).toBeCloseTo((1e-4 * (4 / 6)) / (6 * Math.PI), 15);
  });

  test('curves are the BER of a design at each power, and null past the peak', async () => {
    const link = { gains: [100, 230, 370], noise: 16, peak: 1, varsigma: 0.1 };
    const { curves } = (
      await server.post('/api/designs/curves', { ...link, scheme: ['cabm'], power: [0.3, 0.9] })
    ).body;
    const { ber } = (await server.post('/api/designs', { ...link, power: 0.3 })).body;
    expect(curves).toEqual([{ scheme: 'cabm', ber: [ber, null] }]);
  });

  test('exports are the same files, and leave nothing behind', async () => {
    for (const [format, { extension, mediaType }] of Object.entries(EXPORT_FORMATS)) {
      const { status, headers, bytes } = await server.get(`/api/runs/2/export?format=${format}`);
      expect([status, headers['content-type']]).toEqual([200, expect.stringContaining(mediaType)]);
      expect(headers['content-disposition']).toBe(`attachment; filename="run-2${extension}"`);
      expect(bytes.length).toBeGreaterThan(200);
      if (format !== 'samples-csv') continue;
      await cabmJson(folder, 'export', '2', '--format', format, '--out', 'samples.csv');
      expect(bytes.equals(readFileSync(join(folder, 'samples.csv')))).toBe(true);
    }
    expect((await server.get('/api/runs/99/export')).status).toBe(404);
    for (let i = 0; i < 10; i++)
      await (await fetch(`${server.url}/api/runs/1/export?format=samples-csv`)).body?.cancel();
    await eventually(() => expect(readdirSync(join(folder, 'tmp'))).toEqual([]));
  });
});

test('filters come from the query, and notes are kept', async () => {
  const ids = async (query: string) =>
    (await server.get(`/api/runs?${query}`)).body.map(({ id }: { id: number }) => id);
  expect(await ids('tag=a')).toEqual([2, 1]);
  expect(await ids('tag=a&tag=b')).toEqual([1]);
  expect(await ids('limit=1&before=2')).toEqual([1]);
  expect(await ids(`search=${encodeURIComponent(NAME.toUpperCase())}`)).toEqual([1]);
  const { body } = await server.call('PATCH', '/api/runs/2', { note: '42', tag: ['c'] });
  expect(body).toMatchObject({ id: 2, note: '42', tags: ['a', 'c'] });
  expect(await ids('search=42')).toEqual([2]);
});

test('a rig file that does not load is listed with its fault', async () => {
  const { body } = await server.get('/api/rigs');
  expect(body).toContainEqual({
    name: 'broken',
    shipped: false,
    config: null,
    error: expect.stringMatching(/line 4/),
  });
  expect(body.find(({ name }: { name: string }) => name === 'paper-room').config.room.leds).toHaveLength(5);
});

test("settings may be spelt as the command line's flags", async () => {
  const { settings, points, tags } = (await server.get('/api/runs/2')).body;
  expect(settings.minErrors).toBe(100);
  expect(points.map(({ scheme, power }) => `${scheme} ${power.toFixed(2)}`).sort()).toEqual([
    'cabm 0.10',
    'cabm 0.20',
    'optimal 0.10',
    'optimal 0.20',
  ]);
  expect(tags).toContain('a');
});

test("cabm's own JSON among the rigs is not listed as a rig", async () => {
  const names = async () => (await server.get('/api/rigs')).body.map(({ name }) => name);
  const before = await names();
  await cabmJson(folder, 'export', '1', '--out', 'rigs/run.json');
  await cabmJson(folder, 'figure', '1', '--out', 'rigs/figure.json');
  for (const command of ['runs', 'calibrations 1', 'design --gains 1,2'])
    writeFileSync(
      join(folder, `rigs/${command.slice(0, 4)}.json`),
      JSON.stringify(await cabmJson(folder, ...command.split(' '))),
    );
  expect(await names()).toEqual(before);
  expect(before).toContain('typo');
});

describe('bad input', () => {
  const run = { rig: 'six-leds', ...SHORT };

  test.for([
    ['/api/runs', {}, 'rig', /rig is missing/],
    ['/api/runs', { ...run, bits: 11 }, 'bits', /at most 10/],
    ['/api/runs', { ...run, compensation: 'no' }, 'compensation', /on or off/],
    ['/api/runs', { ...run, bits: 2 }, 'bits', /too small for 6 LEDs/],
    ['/api/runs', { ...run, power: 2 }, 'power', /past full scale/],
    ['/api/runs', { ...run, port: 'COM3' }, 'port', /not a known key/],
    ['/api/runs', { ...run, calibration: 99 }, 'calibration', /no calibration 99/],
    ['/api/runs', { rig: 'outside.yaml' }, 'rig', /a rig that this server offers: broken, /],
    ['/api/runs', { rig: '../outside' }, 'rig', /a rig that this server offers/],
    ['/api/runs', { rig: { driver: 'simulated' } }, 'rig', /must be text/],
    ['/api/runs', { rig: 'broken' }, 'rig', /line 4/],
    ['/api/runs?bits=3', run, 'bits', /belongs in the JSON body/],
    ['/api/runs', '{"rig":', undefined, /not JSON/],
    ['/api/runs', Buffer.from('{"name":"\xe9"}', 'latin1'), undefined, /not JSON in UTF-8/],
    ['/api/runs', 'null', undefined, /must be a set of keys/],
    ['/api/runs', `{"bits":${'['.repeat(1e5)}${']'.repeat(1e5)}}`, undefined, /nested deeper/],
    ['/api/designs', { gains: Array(2e5).fill('') }, undefined, /limit of 10000 values/],
    ['/api/designs', {}, 'gains', /either gains or a room/],
    ['/api/designs', { channel: [[1, 2], [1]] }, 'channel', /Row 2 of the channel has 1 gain,/],
    ['/api/runs', { rig: 'emulated-uno', scheme: 'repetition' }, 'scheme', /lights several LEDs at once/],
    ['/api/designs', { room: { leds: [[0, 0, 1]] } }, 'room', /either photodiode or photodiodes/],
    [
      '/api/designs/preview',
      { channel: [[1], [2]], noise: { photodiodes: [{}] }, scheme: 'cabm', bits: 2, power: 1 },
      'noise',
      /for each row/,
    ],
    ['/api/designs', { gains: [0, 0] }, 'gains', /every gain is zero/],
    ['/api/runs/1/replay', { calibration: 99 }, 'calibration', /no calibration 99/],
    ['/api/runs/1x/replay', {}, 'id', /whole number/],
    ['/api/comparisons', { runs: [99] }, 'runs', /no run 99/],
  ] as const)('POST %s, case %#, gets 400', async ([path, request, field, cause]) => {
    const { status, body } = await server.post(path, request);
    expect({ status, ...body }).toEqual({ status: 400, error: expect.stringMatching(cause), field });
  });

  test.for([
    ['/api/runs?limit=many', 400, 'limit'],
    ['/api/runs?colour=red', 400, 'colour'],
    ['/api/runs?status=done&status=failed', 400, 'status'],
    ['/api/runs/1/export?format=constructor', 400, 'format'],
    ['/api/runs/%zz', 400, undefined],
    ['/api/runs/99', 404, 'id'],
    ['/api/calibrations/99', 404, 'id'],
    ['/api/nothing', 404, undefined],
    ['/../../package.json', 404, undefined],
  ] as const)('GET %s gets %i', async ([path, expected, field]) => {
    const { status, body } = await server.get(path);
    expect({ status, ...body }).toEqual({ status: expected, error: expect.any(String), field });
  });

  test('a body must be JSON of at most 1 MB', async () => {
    const padded = (bytes: number) => '{"gains":[1]}'.padEnd(bytes);
    expect((await server.post('/api/designs', padded(2 ** 20))).status).toBe(200);
    const { status, body } = await server.post('/api/designs', '', { 'content-length': 2 ** 20 + 1 });
    expect([status, body.error]).toEqual([413, expect.stringContaining('1 MB')]);
    expect((await server.post('/api/designs', padded(0), { 'content-type': 'text/plain' })).status).toBe(400);
  });

  test('none of it was logged', async () => {
    expect((await server.get('/api/runs')).body).toHaveLength(2);
  });
});

test('the OpenAPI document describes what every route really answers', async () => {
  const document = (await server.get('/api/openapi.json')).body;
  const requests: Record<string, object> = {
    calibrate: { rig: 'six-leds', calibrationSeconds: 0.3 },
    startRun: { rig: 'lit-room', ...SHORT },
    doctor: { rig: 'six-leds' },
    startSweep: { rig: 'paper-room', ...SHORT, ask: true },
    confirmMove: { step: 1 },
    compareRuns: { runs: [1] },
    design: { gains: [1, 2] },
    readDesign: { file: 'mine.csv', base64: btoa('label,led1\n0,0\n1,1\n') },
    previewDesign: { channel: [[1, 2]], noise: { photodiodes: [{}] }, scheme: 'cabm', bits: 2, power: 1 },
    berCurves: { gains: [1, 2], power: [1e-7] },
  };
  for (const { method, path, operation } of ROUTES.filter(({ output }) => !Array.isArray(output))) {
    const concrete = path.replace(':id', '1').replace(':name', 'six-leds');
    if (operation === 'confirmMove') await waitingAt(server, 1);
    const { status, body } = await server.call(method, concrete, requests[operation]);
    expect(status, operation).toBeLessThan(300);
    const described = document.paths[path.replace(/:(\w+)/, '{$1}')][method.toLowerCase()];
    const schema = {
      ...described.responses[String(status)].content['application/json'].schema,
      $defs: document.components.schemas,
    };
    const standalone = JSON.parse(JSON.stringify(schema).replaceAll('#/components/schemas/', '#/$defs/'));
    expect(z.fromJSONSchema(standalone).safeParse(body).error, operation).toBeUndefined();
  }
  const { properties, required } =
    document.paths['/api/runs'].post.requestBody.content['application/json'].schema;
  expect([required, properties.minErrors.default, properties.seed.default]).toEqual([
    ['rig'],
    400,
    undefined,
  ]);
});

test('the OpenAPI document lists every key of a run and of its points, its events and its server', async () => {
  const document = (await server.get('/api/openapi.json')).body;
  const resolved = (schema) =>
    schema.$ref ? document.components.schemas[schema.$ref.split('/').at(-1)] : schema;
  const described = resolved(
    document.paths['/api/runs/{id}'].get.responses[200].content['application/json'].schema,
  );
  await cabmJson(
    folder,
    'analyse',
    '--sent',
    'example',
    '--received',
    'example',
    '--symbol-rate',
    '1e7',
    '--tag',
    'all',
  );
  await cabmJson(
    folder,
    'send',
    'four-photodiodes',
    'outside.yaml',
    '--out',
    'copy',
    '--calibration-seconds',
    '1',
    '--tag',
    'all',
  );
  for (const { id } of [{ id: 1 }, ...(await server.get('/api/runs?tag=all')).body]) {
    const run = (await server.get(`/api/runs/${id}`)).body;
    expect(Object.keys(run).filter((key) => !described.properties[key])).toEqual([]);
    expect(
      Object.keys(run.points[0]).filter(
        (key) => !resolved(described.properties.points.items).properties[key],
      ),
    ).toEqual([]);
  }
  expect(document.servers).toHaveLength(1);
  expect(JSON.stringify(document.paths['/api/events'])).toMatch(/"run".*"job"/);
});
