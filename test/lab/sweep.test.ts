import { join } from 'node:path';
import { expect, test } from 'vitest';
import { replayJob } from '../../src/lab/replay.js';
import { resumeJob } from '../../src/lab/run.js';
import { sweepRequestSchema } from '../../src/lab/sweep/request.js';
import { resumeSweepJob, sweepJob } from '../../src/lab/sweep/sweep.js';
import { deleteRuns } from '../../src/logbook/delete.js';
import { sweepCsv } from '../../src/logbook/export/sweep-csv.js';
import { withLogbook } from '../../src/logbook/logbook.js';
import { listRuns } from '../../src/logbook/run-list.js';
import { readHistory } from '../../src/logbook/runs.js';
import { calibrationsTable } from '../../src/report/calibration-tables.js';
import { sweepCharts } from '../../src/report/sweep-charts.js';
import { sweepFindings } from '../../src/report/sweep-tables.js';
import { withSlot } from '../../src/rig/config.js';
import { slotTiming } from '../../src/rig/firmata/settings.js';
import { describedRig } from '../../src/rig/load/load.js';
import { DESK, trueDeskBer } from '../support/desk.js';
import { countsOf } from '../support/runs.js';
import { scratch } from '../support/scratch.js';

const LINE = [0.05, 0.15, 0.25, 0.35].map((x) => [x, 0.1]);
const SLOW = { leds: 4, optics: { gains: [200, 420, 640, 860], sigma: 4, bandwidthHz: 200 } };
const NO_MORE = { recalibrate: false };

const jobIn = (folder = scratch()) => ({
  db: join(folder, 'cabm.db'),
  askToMove: () => Promise.reject(new Error('A virtual rig moves by itself.')),
});

async function sweep(rig, settings, job = jobIn()) {
  const request = sweepRequestSchema.parse({ seed: 1, calibrationSeconds: 1, ...settings });
  return sweepJob(await describedRig(rig), request, job);
}

const plansOf = ({ db }, run) =>
  withLogbook(db, 'read', (logbook) => readHistory(logbook, run).epochs.map(({ plans }) => plans));

test.each([false, true])("each place's BER is its true BER, with hold %s", async (hold) => {
  const job = jobIn();
  const settings = { scheme: ['fixed', 'optimal'], power: 0.1, minErrors: 1000, maxSymbols: 1e6 };
  const report = await sweep(DESK, { ...settings, positions: LINE, hold }, job);
  expect(report.runs).toEqual([1, 2, 3, 4]);
  const sent = new Set();
  for (const { run, position, points } of report.steps) {
    const [plans] = await plansOf(job, run);
    sent.add(String(plans[1].codes));
    for (const [i, { bitErrors, measuredBer, simulatedBer }] of points.entries()) {
      const truth = trueDeskBer(position, plans[i]);
      expect(bitErrors).toBeGreaterThanOrEqual(1000);
      expect(Math.abs(measuredBer / truth - 1)).toBeLessThan(0.25);
      expect(Math.abs(simulatedBer / truth - 1)).toBeLessThan(0.25);
    }
  }
  expect(sent.size).toBe(hold ? 1 : 4);
  expect(sweepCharts(report).ber.x.label).toBe('x (m)');
  if (!hold) return;
  const [first, , , last] = report.steps.map(({ points }) => points[1]);
  expect(first.adaptedBer).toBe(first.simulatedBer);
  expect(last.measuredBer).toBeGreaterThan(3 * last.adaptedBer);
  expect(countsOf(await replayJob(4, { detector: 'ml' }, job))).toEqual(countsOf(report.steps[3]));
});

test('a grid is walked to and fro at one K and power, skips its dark places, and is mapped', async () => {
  const grid = [
    [1.5, 0.1, 0.3],
    [0.1, 0.2],
  ];
  const report = await sweep(DESK, { scheme: 'optimal', grid, maxSymbols: 3000, calibrationSeconds: 0.3 });
  expect(report.places.map(({ position }) => position[0])).toEqual([1.5, 0.1, 0.3, 0.3, 0.1, 1.5]);
  expect([report.status, report.runs]).toEqual(['done', [null, 1, 2, 3, 4, null]]);
  const points = report.steps.flatMap(({ points }) => points);
  expect(new Set(points.map(({ power }) => power)).size).toBe(1);
  expect(points[0].simulatedBer).toBeLessThan(1e-3);
  expect(points[0].simulatedBer).toBeGreaterThan(1e-5);
  expect(sweepFindings(report).at(-1)).toMatch(/^Skipped steps 1, 6: No LED/);
  const map = sweepCharts(report)['map-optimal-simulated'];
  expect(map.x.values).toEqual([0.1, 0.3, 1.5]);
  expect(map.cells).toContainEqual([1, 1, points[2].simulatedBer]);
  expect(map.cells).toHaveLength(4);
});

test.each(['simulated', 'emulated'])('on a slow %s rig, goodput peaks between the ends', async (driver) => {
  const settings = { scheme: 'optimal', power: 0.12, slotUs: [1920, 480, 120], maxSymbols: 900 };
  const report = await sweep({ ...SLOW, driver }, { ...settings, calibrationSeconds: 0.5 });
  expect(report.steps.map(({ bitRate }) => Math.round(bitRate))).toEqual([1563, 6250, 25_000]);
  const [slow, middle, fast] = sweepCharts(report).goodput.series[0].points.map(({ y }) => y);
  expect(middle).toBeGreaterThan(Math.max(slow, fast));
  expect(sweepFindings(report)[0]).toContain('a rate above 6.25 kbit/s (480 µs) stops paying');
});

test('a Firmata rig settles for all of a swept slot that its line leaves', async () => {
  const { config } = await describedRig({ driver: 'firmata', port: 'COM3', leds: 2 });
  for (const slotUs of [5000, 12_345, 40_000]) {
    const { restBytes, slotSeconds } = slotTiming(withSlot(config, slotUs));
    expect(restBytes).toBeLessThanOrEqual(1);
    expect(Math.abs(1e6 * slotSeconds - slotUs)).toBeLessThan(100);
  }
});

test.each([
  [{ ...SLOW, driver: 'emulated' }, { scheme: 'cabm', slotUs: [240, 40] }, /cannot keep slotUs 40/],
  [{ ...SLOW, driver: 'emulated' }, { scheme: 'cabm', positions: LINE }, /where its LEDs are/],
  [DESK, { scheme: 'cabm', power: 1 }, /at most|peak/],
  [DESK, { scheme: 'cabm', grid: [[0, 10], [0]] }, /too far to see/],
  [DESK, { scheme: 'cabm', grid: [[0], [0], [0, 0.3]] }, /not below the LEDs/],
  [DESK, { scheme: 'cabm', positions: LINE, slotUs: [120, 240] }, /only one of/],
  [DESK, { scheme: 'cabm', hold: true, adapt: true }, /held and adapt/],
  [DESK, { minErrors: 10 }, /Without a scheme/],
])('bad request %# is refused before anything is played', async (rig, settings, words) => {
  const events = [];
  await expect(sweep(rig, settings, { ...jobIn(), onEvent: (event) => events.push(event) })).rejects.toThrow(
    words,
  );
  expect(events).toEqual([]);
});

/** A job that stops itself at the first event of this type in this step. */
function stoppingAt(step: number, type: string) {
  const stopper = new AbortController();
  let now = 0;
  return {
    ...jobIn(),
    signal: stopper.signal,
    onStep: ({ number }) => {
      now = number;
    },
    onEvent: (event) => void (now === step && event.type === type && stopper.abort()),
  };
}

const HELD = { scheme: 'optimal', positions: LINE, hold: true, minErrors: 1e9, maxSymbols: 4000 };

test.each(['calibrating', 'frame'])(
  'stopped at %s, a sweep resumes to the counts of an unbroken one',
  async (type) => {
    const job = stoppingAt(3, type);
    expect(await sweep(DESK, HELD, job)).toMatchObject({ status: 'interrupted', finished: 2 });
    const resumed = await resumeSweepJob(1, NO_MORE, { ...job, signal: undefined });
    expect([resumed.status, resumed.runs]).toEqual(['done', [1, 2, 3, 4]]);
    expect(resumed.steps.map(countsOf)).toEqual((await sweep(DESK, HELD)).steps.map(countsOf));
  },
);

test("a step's run resumes alone at its own place, keeps a held design, and is made again if deleted", async () => {
  const stopped = stoppingAt(4, 'frame');
  const job = { ...stopped, signal: undefined };
  await sweep(DESK, HELD, stopped);
  const { epochs } = await resumeJob(4, { recalibrate: true }, job);
  for (const [m, gain] of epochs[0].gains.entries())
    expect(Math.abs(epochs[1].gains[m] - gain)).toBeLessThan(3);
  const [[held]] = await plansOf(job, 1);
  expect((await plansOf(job, 4))[1][0].codes).toEqual(held.codes);

  await withLogbook(job.db, 'write', (logbook) => deleteRuns(logbook, listRuns(logbook, { before: 2 })));
  expect((await resumeSweepJob(1, NO_MORE, job)).runs).toEqual([5, 2, 3, 4]);
  expect((await plansOf(job, 5))[0][0].codes).toEqual(held.codes);
});

test('a sweep of gains alone resumes too, and asks again for the move that it stopped at', async () => {
  const asked = [];
  const job = { ...stoppingAt(2, 'calibrating'), askToMove: async ({ position: [x] }) => void asked.push(x) };
  await sweep(DESK, { positions: LINE, ask: true, calibrationSeconds: 0.5 }, job);
  const { places, fit } = await resumeSweepJob(1, NO_MORE, { ...job, signal: undefined });
  expect(asked).toEqual([0.05, 0.15, 0.15, 0.25, 0.35]);
  expect(places.map(({ id }) => id)).toEqual([1, 2, 3, 4]);
  expect(fit.semiAngleDeg).toBeCloseTo(60, 0);
});

test.each([
  [[{ position: [0.15, 0.1, 0] }]],
  [[{ position: [0.15, 0.1, 0], tiltDeg: 30, azimuthDeg: 20 }]],
  [[0, 180].map((azimuthDeg, n) => ({ position: [0.2 - 0.1 * n, 0.1, 0], tiltDeg: 40, azimuthDeg }))],
])("a sweep of gains finds the LEDs' semi-angle, and lists each gain, with %j", async (photodiodes) => {
  const room = { leds: DESK.optics.room.leds, photodiodes, semiAngleDeg: 45 };
  const rig = { ...DESK, photodiodes: photodiodes.length, optics: { sigma: 1, countsPerGain: 1e6, room } };
  const report = await sweep(rig, { positions: LINE, calibrationSeconds: 0.3 });
  expect(report.fit.order).toBeCloseTo(2, 1);
  const { channel = [report.places[3].gains] } = report.places[3];
  const lines = sweepCsv(report).trim().split(/\r?\n/).slice(-channel.flat().length);
  expect(lines.map((line) => Number(line.split(',').at(-3)))).toEqual(channel.flat());
  const last = calibrationsTable(report.places).rows.at(-1);
  expect(last.at(-1)).toBe(
    channel
      .at(-1)
      .map((gain) => gain.toFixed(1))
      .join(' '),
  );
});

test('the chart of a held design reaches down to what adapting would give', async () => {
  const settings = { scheme: ['optimal'], power: 0.3, hold: true, maxSymbols: 2000, calibrationSeconds: 0.3 };
  const { ber } = sweepCharts(await sweep(DESK, { ...settings, positions: [LINE[0], LINE[2]] }));
  const [measured, adapted] = ['measured', 'simulated if adapted'].map((role) =>
    Math.min(...ber.series.find((one) => one.role === role).points.map(({ y }) => y)),
  );
  expect(adapted).toBeLessThan(measured / 100);
  expect(ber.y.min).toBeLessThanOrEqual(Math.max(adapted, 1.01e-6));
});
