import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { outcome } from '../base/generators.js';
import { type CalibrationRequest, measureCalibration } from '../bench/calibration/calibrate.js';
import { defaultSweepSeconds } from '../bench/calibration/sweep.js';
import { defaultPositions, fitLambertian, type Place } from '../bench/position-sweep.js';
import { seedSchema, sweepSecondsSchema } from '../bench/settings.js';
import type { Position } from '../link/lambertian.js';
import { readCalibration, saveCalibration } from '../logbook/calibrations.js';
import { type Logbook, withLogbook } from '../logbook/logbook.js';
import type { CalibrationRecord, SweepReport } from '../logbook/records.js';
import { roomOf } from '../rig/load/load.js';
import { centreOf, photodiodesOf, uprightRoom } from '../rig/optics/room.js';
import type { Rig } from '../rig/rig.js';
import { type Job, type LoadedRig, type RigSource, resolveRig, setupOf, withRig } from './job.js';

export const calibrateRequestSchema = z.strictObject({
  calibrationSeconds: sweepSecondsSchema,
  seed: seedSchema,
});

export const sweepRequestSchema = z.strictObject({
  ...calibrateRequestSchema.shape,
  positions: z
    .array(z.array(z.number()).min(2).max(3))
    .min(2)
    .max(1000)
    .optional()
    .describe("x, y and, unless it is the room's, z."),
});

// A sweep over position needs gains only, not curves or noise.
const PLACE_SHARE = 0.25;

async function calibrateAndLog(
  rig: Rig,
  request: CalibrationRequest,
  logbook: Logbook,
  job: Job,
  position?: Position,
): Promise<CalibrationRecord> {
  const measurement = await outcome(measureCalibration(rig, { ...request, signal: job.signal }), job.onEvent);
  return readCalibration(logbook, saveCalibration(logbook, measurement, setupOf(rig), position));
}

export async function calibrateJob(
  source: RigSource,
  { calibrationSeconds, seed }: z.output<typeof calibrateRequestSchema>,
  job: Job,
): Promise<CalibrationRecord> {
  const loaded = await resolveRig(source, job);
  return withLogbook(job.db, 'record', (logbook) =>
    withRig(loaded, seed, (rig) => calibrateAndLog(rig, { seconds: calibrationSeconds, seed }, logbook, job)),
  );
}

/** @param askToMove Resolves once the user has put the photodiode there. A virtual rig moves it itself. */
export async function sweepJob(
  rigFile: string,
  request: z.output<typeof sweepRequestSchema>,
  job: Job,
  askToMove: (position: Position) => Promise<void>,
): Promise<SweepReport> {
  const { calibrationSeconds, seed } = request;
  const loaded = await resolveRig<LoadedRig>(rigFile, job);
  const room = roomOf(loaded.config);
  if (!room)
    throw new InputError(
      `${rigFile} must say where its LEDs are, under room or optics.room, for a sweep over position.`,
    );
  if (photodiodesOf(room).length === 1 && !uprightRoom(room))
    throw new InputError(
      `The photodiode of ${rigFile} is tilted, but a sweep over position needs it upright.`,
    );
  const photodiode = centreOf(room);
  const positions =
    request.positions?.map(([x, y, z = photodiode[2]]): Position => [x, y, z]) ??
    defaultPositions({ ...room, photodiode });
  return withLogbook(job.db, 'record', (logbook) =>
    withRig(loaded, seed, async (rig) => {
      const seconds = calibrationSeconds ?? PLACE_SHARE * defaultSweepSeconds(rig.info);
      const places: (Place & { calibration: CalibrationRecord })[] = [];
      for (const [ordinal, position] of positions.entries()) {
        if (rig.moveTo) rig.moveTo(position);
        else await askToMove(position);
        places.push({
          position,
          calibration: await calibrateAndLog(rig, { seconds, seed, ordinal }, logbook, job, position),
        });
      }
      return { places: places.map(({ calibration }) => calibration), fit: fitLambertian(room.leds, places) };
    }),
  );
}
