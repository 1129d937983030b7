import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportJob } from '../../src/lab/export.js';
import { importJob } from '../../src/lab/import.js';
import { ArchiveFile, enveloped } from '../../src/logbook/archive/container.js';
import { readCalibration } from '../../src/logbook/calibrations.js';
import { withLogbook } from '../../src/logbook/logbook.js';
import { readHistory, readRun } from '../../src/logbook/runs.js';
import { openApiDocument } from '../../src/server/openapi.js';
import { loggedRun } from '../support/logged.js';
import { scratch } from '../support/scratch.js';
import { CHANNEL, loggedSeveral } from '../support/several.js';

const archiveOf = async (db) => (await exportJob(1, 'archive', join(scratch(), 'run.cabm'), { db })).path;

const contents = (db) =>
  withLogbook(db, 'read', (logbook) => ({
    run: readRun(logbook, 1),
    calibration: readCalibration(logbook, 1),
    sweep: logbook.get('SELECT hex(samples) AS samples, length(leds) AS slots FROM calibration_slots'),
    frames: [...readHistory(logbook, 1).frames],
  }));

async function throughArchive(db) {
  const copy = join(scratch(), 'copy.db');
  await importJob(await archiveOf(db), { db: copy });
  return contents(copy);
}

test('a logbook and an archive keep the samples of every photodiode', async () => {
  const { db, frames } = await loggedSeveral();
  const logged = await contents(db);
  expect(logged.frames).toEqual(frames);
  expect(frames.reduce((total, { samples }) => total + samples.length, 0)).toBe(3 * logged.run.slots);
  expect(logged.sweep.samples).toHaveLength(4 * 3 * logged.sweep.slots);
  expect(await throughArchive(db)).toEqual(logged);
});

test("a run of today's receiver needs archive format 3, which an older cabm knows to refuse", async () => {
  const firstLine = async ({ db }) => readFileSync(await archiveOf(db), 'latin1').split('\n')[0];
  expect([await firstLine(await loggedRun()), await firstLine(await loggedSeveral())]).toEqual([
    'cabm archive 3',
    'cabm archive 3',
  ]);
});

test('keys and kinds that the logbook does not know cross an archive whole', async () => {
  const extra = { novel: { deep: [1, null, 'σ'] } };
  const finding = { kind: 'novel', leds: [], message: 'm', remedy: 'r', ...extra };
  const cause = { cause: 'novel', share: 1, evidence: 'e', remedy: 'r', ...extra };
  const edit = ({ epoch, results, ...event }) => ({
    ...event,
    epoch: epoch && { ...epoch, calibration: { ...epoch.calibration, ...extra, findings: [finding] } },
    results: results && {
      ...results,
      ...extra,
      diagnosis: { direction: 'worse', points: [0], causes: [cause], ...extra },
      points: results.points.map((point) => ({
        ...point,
        ...extra,
        samples: { ...point.samples, ...extra },
      })),
    },
  });
  const { run, calibration } = await throughArchive((await loggedSeveral({ edit })).db);
  expect(calibration).toMatchObject({ ...extra, findings: [finding], channel: CHANNEL });
  expect(run).toMatchObject({ ...extra, diagnosis: { ...extra, causes: [cause] } });
  expect(run.points[0]).toMatchObject({ ...extra, samples: extra });
});

test("no answer's schema refuses further keys", () => {
  expect(JSON.stringify(openApiDocument([]))).not.toContain('"additionalProperties":false');
});

const edited = (index, edit) => (parts) => {
  const value = JSON.parse(parts[index]);
  edit(value);
  return parts.with(index, Buffer.from(JSON.stringify(value)));
};

test('an archive whose samples do not fit its photodiodes is refused', async () => {
  const file = new ArchiveFile(await archiveOf((await loggedSeveral()).db));
  const parts = [...file.parts()];
  file.close();
  for (const [change, message] of [
    [(all) => all.with(-2, all.at(-2).subarray(0, all.at(-2).length / 3)), /frame \d+ has a part of/],
    [edited(0, ({ setup }) => (setup.info.photodiodes = 2)), /calibration 1, result.channel/],
    [edited(0, ({ setup }) => (setup.info.photodiodes = 17)), /photodiodes must be at most 16/],
    [edited(1, ({ setup }) => (setup.info.photodiodes = 2)), /calibration 1 has a part of/],
  ]) {
    const path = join(scratch(), 'bad.cabm');
    writeFileSync(path, Buffer.concat([...enveloped(2, change(parts))]));
    await expect(importJob(path, { db: join(scratch(), 'new.db') })).rejects.toThrow(message);
  }
});

test('the view channel has a row for each photodiode and LED, and with one photodiode is the view gains', async () => {
  const { db } = await loggedSeveral();
  await loggedRun({}, { db });
  const query = (sql) => withLogbook(db, 'read', (logbook) => logbook.all(sql));
  expect(
    await query(
      'SELECT photodiode, led, gain, gain_error, dark_offset, sigma FROM channel WHERE calibration_id = 1',
    ),
  ).toEqual(
    CHANNEL.flatMap((row, n) =>
      row.map((gain, m) => ({
        photodiode: n + 1,
        led: m + 1,
        gain,
        gain_error: n + m / 10,
        dark_offset: 40 + 10 * n,
        sigma: 4 + n,
      })),
    ),
  );
  const one = await query('SELECT *, 1 AS photodiode FROM gains WHERE calibration_id = 2');
  expect(one).toHaveLength(6);
  expect(await query('SELECT * FROM channel WHERE calibration_id = 2')).toEqual(one);
});
