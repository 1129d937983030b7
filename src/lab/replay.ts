import type { z } from 'zod';
import { codedBers } from '../bench/experiments/coded-ber.js';
import { type replayOptionsSchema, rescore } from '../bench/experiments/replay.js';
import { checkCalibrationFits } from '../bench/experiments/run/run.js';
import { softOutput } from '../bench/experiments/soft-output.js';
import { fecCrossings } from '../bench/scoring/measures/threshold.js';
import { withSameKeys } from '../bench/scoring/point-tally.js';
import { readCalibration } from '../logbook/calibrations.js';
import { withLogbook } from '../logbook/logbook.js';
import type { ReplayReport } from '../logbook/records.js';
import { readHistory, readRun } from '../logbook/runs.js';
import type { Job } from './job.js';
import { watchedHistory } from './watched-frames.js';

/** Runs the receiver again on a run's samples. It needs no rig, and writes nothing. */
export function replayJob(
  id: number,
  options: z.output<typeof replayOptionsSchema>,
  job: Job,
): Promise<ReplayReport> {
  const { db, signal } = job;
  return withLogbook(db, 'read', async (logbook) => {
    const { original, history } = logbook.snapshot(() => ({
      original: readRun(logbook, id),
      history: readHistory(logbook, id),
    }));
    const { detector, photodiodes, compensation = original.settings.compensation } = options;
    const calibration =
      options.calibration === undefined ? undefined : readCalibration(logbook, options.calibration);
    if (calibration) checkCalibrationFits(calibration, original.info);
    const { code } = options;
    const [watched, whatIf] = [
      watchedHistory(history, original.slots, code ? 3 : 1, job),
      { detector, compensation, calibration, photodiodes },
    ];
    const soft = code && (await softOutput(watched, signal, whatIf));
    const results = (soft?.scored ?? (await rescore(watched, whatIf, signal))).results();
    const coded = soft && (await codedBers(soft, history.settings, code, signal));
    const { timesIdeal: _, ...setup } = original;
    return {
      ...setup,
      ...results,
      points: withSameKeys(results.points.map((point, k) => (coded ? { ...point, coded: coded[k] } : point))),
      fec: fecCrossings(results.points),
      replay: {
        detector,
        compensation,
        calibration: options.calibration ?? null,
        ...(photodiodes && { photodiodes }),
      },
      original: original.points.map(({ samples: _samples, confusion: _confusion, ...counts }) => counts),
    };
  });
}
