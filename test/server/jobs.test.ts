import { copyFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Database } from '../../src/logbook/sqlite.js';
import { startCabm } from '../support/cli.js';
import { openPty } from '../support/pty.js';
import { scratch } from '../support/scratch.js';
import { ENDLESS, eventually, finishedRun, runOnceIt, SHORT, serve, subscribe } from './serve.js';

const serialRig = (port: string) => `driver: serial\nport: ${port}\nleds: 6\n`;

function openLogbook(folder: string) {
  const db = new Database(join(folder, 'cabm.db'));
  onTestFinished(() => void db.close());
  return db;
}

test('one job at a time for each rig: start, watch, stop and resume', async () => {
  const server = await serve(scratch());
  const events = await subscribe(server);
  const start = () => server.post('/api/runs', { rig: 'six-leds', ...ENDLESS });
  const answers = await Promise.all([start(), start(), start()]);
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409]);
  expect(answers.find(({ status }) => status === 201)).toMatchObject({
    headers: { location: '/api/runs/1' },
    body: { id: 1, status: 'running' },
  });
  expect((await server.post('/api/calibrations', { rig: 'six-leds' })).body).toEqual({
    error: expect.stringMatching(/busy with run 1/),
    field: 'rig',
  });
  expect((await server.post('/api/runs/1/resume')).status).toBe(409);
  const beside = await server.post('/api/calibrations', { rig: 'lit-room', calibrationSeconds: 0.3 });
  expect(beside.status, beside.body.error).toBe(201);

  await runOnceIt(server, 1, ({ symbols }) => symbols > 0);
  const stopped = (await server.post('/api/runs/1/stop')).body;
  expect(stopped).toMatchObject({ status: 'interrupted', message: 'Stopped on request.' });
  await eventually(() =>
    expect(events.findLast(({ type }) => type === 'run')?.data).toMatchObject({
      status: 'interrupted',
      symbols: stopped.symbols,
    }),
  );
  const phases = events.flatMap(({ type, data }) =>
    type === 'job' && data.rig === 'six-leds' ? [data.phase] : [],
  );
  expect([...new Set(phases)]).toEqual(['opening', 'calibrating', 'measuring', 'stopping', 'ended']);

  expect((await server.post('/api/runs/1/resume')).body.status).toBe('running');
  await runOnceIt(server, 1, ({ symbols }) => symbols > stopped.symbols);
  const { code, stderr } = await server.stop('SIGINT');
  expect([code, stderr]).toEqual([0, expect.stringContaining('Run 1 was stopped. To go on: cabm resume 1')]);
});

test.for(['SIGTERM', 'SIGKILL'] as const)(
  'a run outlives its client, and ends cleanly on %s to the server',
  async (signal) => {
    const folder = scratch();
    const server = await serve(folder);
    const client = new AbortController();
    const body = JSON.stringify({ rig: 'emulated-uno', ...ENDLESS });
    const headers = { 'content-type': 'application/json' };
    const request = fetch(`${server.url}/api/runs`, { method: 'POST', headers, body, signal: client.signal });
    await eventually(async () => expect((await server.get('/api/jobs')).body).toHaveLength(1));
    client.abort();
    await expect(request).rejects.toThrow();
    await runOnceIt(server, 1, ({ symbols }) => symbols > 0);
    // The workers share the server's standard error, so this waits for all of them too.
    await server.stop(signal);
    expect(openLogbook(folder).prepare('SELECT status, message, writer FROM runs').all()).toEqual([
      {
        status: 'interrupted',
        message: signal === 'SIGKILL' ? 'The server ended without warning.' : 'Stopped on request.',
        writer: null,
      },
    ]);
  },
);

test('a job can be stopped while it calibrates, and then logs nothing', async () => {
  const server = await serve(scratch());
  const start = server.post('/api/runs', { rig: 'emulated-uno', calibrationSeconds: 100 });
  await eventually(async () => expect((await server.get('/api/jobs')).body[0].phase).toBe('calibrating'));
  expect((await server.post('/api/rigs/emulated-uno/stop')).body).toMatchObject({
    phase: 'ended',
    run: null,
    error: null,
  });
  expect((await start).status).toBe(409);
  expect((await server.get('/api/runs')).body).toEqual([]);
  expect((await server.post('/api/rigs/six-leds/stop')).status).toBe(409);
  expect((await server.post('/api/rigs/nothing/stop')).status).toBe(404);
});

test('a run from the command line is streamed, holds its rig, and is seen to die', async () => {
  const folder = scratch();
  const server = await serve(folder);
  const events = await subscribe(server);
  const cli = startCabm(folder, 'run six-leds --power 0.1 --min-errors 1e12 --max-symbols 1e12'.split(' '));
  onTestFinished(() => void cli.child.kill('SIGKILL'));
  await eventually(() => expect(new Set(events.map(({ data }) => data.symbols)).size).toBeGreaterThan(2));
  expect((await server.post('/api/runs', { rig: 'six-leds' })).body.error).toMatch(
    /run 1, which another program started/,
  );
  expect((await server.post('/api/runs/1/stop')).status).toBe(409);
  cli.child.kill('SIGKILL');
  await eventually(() => expect(events.at(-1)?.data).toMatchObject({ id: 1, status: 'interrupted' }));
});

test('rig files that name one port are one rig, and a silent board is a failure', async (context) => {
  const board = await openPty(context);
  const folder = scratch({ 'desk.yaml': serialRig(board.path) });
  symlinkSync(board.path, join(folder, 'link'));
  writeFileSync(join(folder, 'twin.yaml'), serialRig(join(folder, 'link')));
  const server = await serve(folder, ['--rigs', '.']);
  const first = server.post('/api/runs', { rig: 'desk' });
  await eventually(async () => expect((await server.get('/api/jobs')).body).toHaveLength(1));
  const { status, body } = await server.post('/api/calibrations', { rig: 'twin' });
  expect([status, body.error]).toEqual([409, expect.stringMatching(/on desk, which has the same port/)]);
  const failure = await first;
  expect([failure.status, failure.body.error]).toEqual([503, expect.stringMatching(/did not answer/)]);
  expect((await server.get('/api/jobs')).body).toMatchObject([
    { rig: 'desk', phase: 'ended', error: failure.body.error },
  ]);
});

test('resuming never opens a port that only the logbook names', async (context) => {
  const board = await openPty(context);
  let heard = 0;
  board.onData = (bytes) => (heard += bytes.length);
  const folder = scratch();
  const server = await serve(folder);
  await finishedRun(server);
  const db = openLogbook(folder);
  db.prepare(
    "UPDATE setups SET setup = json_set(setup, '$.rigConfig.driver', 'serial', '$.rigConfig.port', ?)",
  ).run(board.path);
  db.exec("UPDATE runs SET status = 'interrupted'");
  const { status, body } = await server.post('/api/runs/1/resume');
  expect([status, body.field]).toEqual([400, 'rig']);
  expect((await server.post('/api/runs/1/resume', { rig: 'six-leds' })).status).toBe(200);
  expect(heard).toBe(0);
});

test('a locked logbook holds up only those who write', async () => {
  const folder = scratch();
  const server = await serve(folder);
  await finishedRun(server);
  // The rig is free as soon as its run reads as done.
  expect(
    (await server.post('/api/calibrations', { rig: 'six-leds', seed: SHORT.seed, calibrationSeconds: 0.3 }))
      .status,
  ).toBe(201);
  await server.call('PATCH', '/api/runs/1', { name: 'before' });
  const db = openLogbook(folder).exec('BEGIN IMMEDIATE');
  const patch = server.call('PATCH', '/api/runs/1', { name: 'after' });
  for (let i = 0; i < 20; i++) expect((await server.get('/api/runs')).body[0].name).toBe('before');
  db.exec('COMMIT');
  expect((await patch).body.name).toBe('after');
});

test('a job whose logbook is replaced says where its run went, and the server goes on with the new one', async () => {
  const folder = scratch();
  const server = await serve(folder);
  const events = await subscribe(server);
  await server.post('/api/runs', { rig: 'six-leds', ...ENDLESS });
  await runOnceIt(server, 1, ({ symbols }) => symbols > 0);
  copyFileSync('test/fixtures/logbook-schema-1.db', join(folder, 'new.db'));
  renameSync(join(folder, 'new.db'), join(folder, 'cabm.db'));
  await eventually(() =>
    expect(events.findLast(({ type }) => type === 'job')?.data.error).toMatch(
      /replaced.*Run 1 is in .*rescued/,
    ),
  );
  expect((await server.get('/api/runs/1')).body.status).toBe('done');
  expect(openLogbook(folder).pragma('integrity_check', { simple: true })).toBe('ok');
});
