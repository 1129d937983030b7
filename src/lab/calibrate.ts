import { z } from 'zod';
import { outcome } from '../base/generators.js';
import { measureCalibration } from '../bench/calibration/calibrate.js';
import { seedSchema, sweepSecondsSchema } from '../bench/model/settings.js';
import { withLosses } from '../bench/prediction/losses.js';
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
    withRig(loaded, { ...job, seed }, async (rig) => {
      const events = measureCalibration(rig, { seconds, seed, together: true, signal: job.signal });
      const { calibration, sweep } = await outcome(events, job.onEvent);
      const measurement = { calibration: withLosses(calibration, rig.info.maxCode), sweep };
      return readCalibration(logbook, saveCalibration(logbook, measurement, setupOf(rig)));
    }),
  );
}
