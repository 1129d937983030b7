import { z } from 'zod';
import { outcome } from '../base/generators.js';
import { measureCalibration } from '../bench/calibration/calibrate.js';
import { seedSchema, sweepSecondsSchema } from '../bench/settings.js';
import { readCalibration, saveCalibration } from '../logbook/calibrations.js';
import { withLogbook } from '../logbook/logbook.js';
import type { CalibrationRecord } from '../logbook/records.js';
import { type Job, type RigSource, resolveRig, setupOf, withRig } from './job.js';

export const calibrateRequestSchema = z.strictObject({
  calibrationSeconds: sweepSecondsSchema,
  seed: seedSchema,
});

export async function calibrateJob(
  source: RigSource,
  { calibrationSeconds: seconds, seed }: z.output<typeof calibrateRequestSchema>,
  job: Job,
): Promise<CalibrationRecord> {
  const loaded = await resolveRig(source, job);
  return withLogbook(job.db, 'record', (logbook) =>
    withRig(loaded, seed, async (rig) => {
      const events = measureCalibration(rig, { seconds, seed, signal: job.signal });
      return readCalibration(
        logbook,
        saveCalibration(logbook, await outcome(events, job.onEvent), setupOf(rig)),
      );
    }),
  );
}
