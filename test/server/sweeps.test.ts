import { expect, test } from 'vitest';
import { startCabm } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { eventually, SHORT, serve, waitingAt } from './serve.js';

test('a sweep waits for each move, outlives its server, and holds its rig whoever runs it', async () => {
  const folder = scratch();
  const request = { rig: 'paper-room', ...SHORT, ask: true };
  const first = await serve(folder);
  const refused = await first.post('/api/sweeps', { ...request, table: 'x,y\n1,2\n2,two' });
  expect([refused.status, refused.body.error]).toEqual([
    400,
    expect.stringMatching(/^The table line 3: "two"/),
  ]);
  expect((await first.post('/api/sweeps', { ...request, places: 'x.csv' })).body.field).toBe('places');

  const started = await first.post('/api/sweeps', {
    ...request,
    table: 'x (cm)\ty (cm)\n150\t200\n250\t200',
  });
  expect([started.status, started.headers.location]).toEqual([201, '/api/sweeps/1']);
  expect((await waitingAt(first, 1)).step).toMatchObject({ sweep: 1, position: [1.5, 2, 0.8], total: 2 });
  expect((await first.get('/api/calibrations')).body).toEqual([]);
  expect((await first.post('/api/doctor', { rig: 'paper-room' })).body.error).toMatch(/busy with sweep 1\./);
  expect((await first.post('/api/sweeps/1/moved', { step: 1 })).status).toBe(200);
  await waitingAt(first, 2);
  expect((await first.post('/api/sweeps/1/moved', { step: 1 })).status).toBe(409);
  await first.stop();

  const server = await serve(folder);
  const terminal = startCabm(folder, ['sweep', '--resume', '1']);
  await eventually(() => expect(terminal.output.stderr).toContain('Move the photodiode'));
  for (const [path, body] of [['/api/runs', { rig: 'paper-room' }], ['/api/sweeps/1/stop']] as const)
    expect((await server.post(path, body)).body.error).toMatch(/[Ss]weep 1.* another program/);
  terminal.child.kill('SIGINT');
  expect((await terminal.ended).code).toBe(130);

  expect((await server.post('/api/sweeps/1/resume')).body).toMatchObject({ status: 'running', finished: 1 });
  await waitingAt(server, 2);
  await server.post('/api/sweeps/1/moved', { step: 2 });
  await eventually(async () =>
    expect((await server.get('/api/sweeps/1')).body).toMatchObject({ status: 'done', runs: [1, 2] }),
  );
  const csv = String((await server.get('/api/sweeps/1/export')).bytes);
  expect(csv.trim().split('\n')).toHaveLength(5);
});

test('an alignment streams looks until its time is up, and refuses an LED that the rig lacks', async () => {
  const server = await serve(scratch());
  const { status, body } = await server.post('/api/align', { rig: 'six-leds', led: 7 });
  expect([status, body.field]).toEqual([400, 'led']);
  const { bytes } = await server.post('/api/align', { rig: 'six-leds', led: 2, seconds: 0.1 });
  const events = [...String(bytes).matchAll(/^event: (\w+)\ndata: (.*)$/gm)];
  expect(JSON.parse(events[0][2]).leds).toMatchObject([{ led: 2, gain: expect.closeTo(540, -1) }]);
  expect(events.at(-1).slice(1)).toEqual(['end', '{"error":null}']);
});
