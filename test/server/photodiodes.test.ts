import { expect, onTestFinished, test } from 'vitest';
import { ANSWERS } from '../../src/server/answers.js';
import { CHANNEL, loggedSeveral } from '../support/several.js';
import { startServing } from './serve.js';

test("the API gives a rig's, a run's and a calibration's photodiodes, and their samples", async () => {
  const { folder, frames } = await loggedSeveral();
  const server = await startServing(folder);
  onTestFinished(() => server.stop());
  const body = async (path) => (await server.get(`/api/${path}`)).body;
  const rigs = Object.fromEntries((await body('rigs')).map(({ name, config }) => [name, config.photodiodes]));
  expect(rigs).toMatchObject({ 'four-photodiodes': 4, 'six-leds': 1 });
  expect(ANSWERS.Run.parse(await body('runs/1'))).toMatchObject({
    info: { photodiodes: 3, sampleDelays: [0, 120e-6, 240e-6] },
    epochs: [{ channel: CHANNEL }],
  });
  expect(ANSWERS.Calibration.parse(await body('calibrations/1'))).toMatchObject({
    channel: CHANNEL,
    photodiodes: CHANNEL.map((gains) => ({ gains })),
  });
  const { bytes } = await server.get('/api/runs/1/export?format=samples-csv');
  expect(String(bytes).split('\n')[1].split(',').slice(3, 6).map(Number)).toEqual([
    ...frames[0].samples.subarray(0, 3),
  ]);
});
