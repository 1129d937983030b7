import { sum } from '../base/numbers.js';
import type { History } from '../bench/experiments/replay.js';
import type { RunSettings } from '../bench/model/settings.js';
import { lightMeter } from '../bench/scoring/emission.js';
import { designMeasures, UNMEASURED } from '../bench/scoring/measures/measures.js';
import { snrOf } from '../bench/scoring/measures/snr.js';
import { fecCrossings } from '../bench/scoring/measures/threshold.js';
import { withSameKeys } from '../bench/scoring/point-tally.js';
import type { PointResult } from '../bench/scoring/results.js';
import { readFrames } from './frames.js';
import type { Logbook } from './logbook.js';
import type { RunReport, RunState, Setup } from './records.js';
import { readSummary } from './run-list.js';

type Stored = { json: string };

export type RunSetup = Setup & { settings: RunSettings };

const EPOCHS =
  'FROM epochs JOIN calibrations ON calibrations.id = calibration_id WHERE run_id = ? ORDER BY number';

function parsed<T>(logbook: Logbook, sql: string, id: number): T[] {
  return logbook.all<Stored>(sql, id).map(({ json }) => JSON.parse(json));
}

export function readSetup(logbook: Logbook, id: number): RunSetup {
  readSummary(logbook, id);
  return parsed<RunSetup>(logbook, 'SELECT setup AS json FROM setups WHERE run_id = ?', id)[0];
}

export function readState(logbook: Logbook, id: number): RunState {
  return parsed<RunState>(logbook, 'SELECT state AS json FROM states WHERE run_id = ?', id)[0];
}

/** The bench that a run was last on, which is where a resume goes on. */
export function latestSetup(logbook: Logbook, id: number): Setup {
  const first = readSetup(logbook, id);
  return readState(logbook, id).resumes.at(-1) ?? first;
}

/** The points of a released run, with what follows from its designs and was not logged then. */
function completed(points: PointResult[], { settings, info, epochs }: History): PointResult[] {
  return points.map((point, k) => {
    const parts = point.epochs.length > 0 ? point.epochs : [{ epoch: point.samples.epoch, symbols: 1 }];
    const emissions = parts.map(({ epoch }) =>
      lightMeter(epochs[epoch].plans[k], epochs[epoch], info.maxCode)(),
    );
    const weights = parts.map(({ symbols }) => symbols);
    return {
      ...point,
      ...designMeasures(snrOf(point.samples.photodiodes ?? [point.samples]), settings, info),
      ...(point.gmi === undefined && UNMEASURED),
      keptBitRate: null,
      emittedPower: sum(emissions.map(({ emittedPower }, e) => weights[e] * emittedPower)) / sum(weights),
      emittedPeak: Math.max(...emissions.map(({ emittedPeak }) => emittedPeak)),
    };
  });
}

export function readPoints(logbook: Logbook, id: number): PointResult[] {
  const stored = parsed<PointResult>(
    logbook,
    'SELECT result AS json FROM points WHERE run_id = ? ORDER BY number',
    id,
  );
  return withSameKeys(
    stored[0]?.emittedPower === undefined ? completed(stored, readHistory(logbook, id)) : stored,
  );
}

/** A run's results and setup. It reads no samples, so it is as quick for a long run as for a short one. */
export function readRun(logbook: Logbook, id: number): RunReport {
  return logbook.snapshot(() => {
    const summary = readSummary(logbook, id);
    const { rigState: _, ...state } = readState(logbook, id);
    const setup = readSetup(logbook, id);
    const points = readPoints(logbook, id);
    const epochs = logbook
      .all<Stored & { number: number; reason: string; calibration: number }>(
        `SELECT number, reason, calibration_id AS calibration, result AS json ${EPOCHS}`,
        id,
      )
      .map(({ json, ...epoch }) => {
        const { gains, channel, offset, sigma, varsigma }: RunReport['epochs'][number] = JSON.parse(json);
        return {
          ...epoch,
          gains,
          ...(channel && channel.length > 1 && { channel }),
          offset,
          sigma,
          varsigma,
        };
      });
    return { ...summary, points, fec: fecCrossings(points), ...state, epochs, ...setup };
  });
}

/** All that a replay needs. The frames are read as they are walked, so the logbook must stay open. */
export function readHistory(logbook: Logbook, id: number): History {
  return logbook.snapshot(() => {
    const { settings, info } = readSetup(logbook, id);
    const epochs = logbook
      .all<Record<'reason' | 'result' | 'pilots' | 'plans', string>>(
        `SELECT reason, result, pilot_codes AS pilots, plans ${EPOCHS}`,
        id,
      )
      .map(({ reason, result, pilots, plans }) => ({
        reason,
        calibration: JSON.parse(result),
        pilotCodes: JSON.parse(pilots),
        plans: JSON.parse(plans),
      }));
    return { settings, info, epochs, frames: readFrames(logbook, id, settings.bits) };
  });
}
