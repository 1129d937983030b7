import { check } from '../base/check.js';
import { listCalibrations, readCalibration } from '../logbook/calibrations.js';
import { everyCode, lightsTogether, playedFrames, SLOT_COLUMNS } from '../logbook/export/slot-columns.js';
import { Logbook } from '../logbook/logbook.js';
import type { CalibrationRecord, RunReport, RunSummary } from '../logbook/records.js';
import { listRuns, type RunFilter, runFilterSchema } from '../logbook/run-list.js';
import { readHistory, readRun } from '../logbook/runs.js';

/** One frame of a run. Each array has an entry for every slot. */
export interface LoggedFrame {
  /** Indices into the run's `points` and `epochs`. */
  point: number;
  epoch: number;
  /** Rig time; NaN for a slot lost in transport. */
  seconds: ArrayLike<number>;
  /** The LED lit, from 1, or 0 for none, and its drive code. */
  leds: ArrayLike<number>;
  codes: ArrayLike<number>;
  /** In a run that lit several LEDs at once: every LED's code, slot by slot. The two above are then of the hardest driven. */
  drives?: ArrayLike<number>;
  /** The K-bit word sent; −1 for a pilot. */
  labels: ArrayLike<number>;
  /** One for each of the run's `info.photodiodes`, slot by slot. */
  samples: ArrayLike<number>;
}

/** Reads a logbook, even while runs are writing to it. */
export interface LogbookReader {
  /** Newest first. */
  runs(filter?: RunFilter): RunSummary[];
  run(id: number): RunReport;
  /** Read as they are walked, so a run of any length takes little memory. */
  frames(id: number): Iterable<LoggedFrame>;
  /** The latest hundred unless a limit is given, oldest first. */
  calibrations(filter?: { rig?: string; limit?: number }): CalibrationRecord[];
  calibration(id: number): CalibrationRecord;
  close(): void;
}

export function logbookReader(path: string): LogbookReader {
  const logbook = new Logbook(path, 'read');
  const { seconds, led, code, label } = SLOT_COLUMNS;
  return {
    runs: (filter = {}) => listRuns(logbook, check(runFilterSchema, filter)),
    run: (id) => readRun(logbook, id),
    *frames(id) {
      const history = readHistory(logbook, id);
      const together = lightsTogether(history);
      for (const frame of playedFrames(history)) {
        const { point, epoch, samples } = frame;
        yield {
          point,
          epoch,
          seconds: seconds.of(frame),
          leds: led.of(frame),
          codes: code.of(frame),
          ...(together && { drives: everyCode(frame, history.info.leds) }),
          labels: label.of(frame),
          samples,
        };
      }
    },
    calibrations: (filter) => listCalibrations(logbook, filter),
    calibration: (id) => readCalibration(logbook, id),
    close: () => logbook.close(),
  };
}
