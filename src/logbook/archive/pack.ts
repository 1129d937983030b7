import { blobOf, packLabels } from '../blobs.js';
import { readFrames } from '../frames.js';
import type { Logbook } from '../logbook.js';
import { readSummary } from '../run-list.js';
import { readSetup, readState } from '../runs.js';
import { enveloped } from './container.js';

type CalibrationRow = Record<'uid' | 'measuredAt' | 'result' | 'setup', string> &
  Record<'leds' | 'codes' | 'samples' | 'spans', Buffer> & { position: string | null; framesLost: number };
type EpochRow = Record<'reason' | 'pilotCodes' | 'plans', string>;

const CALIBRATION = `SELECT uid, measured_at AS measuredAt, position, result, setup, frames_lost AS framesLost,
  leds, codes, samples, spans FROM calibrations JOIN calibration_slots ON calibration_id = id WHERE id = ?`;
const EPOCH = 'SELECT reason, pilot_codes AS pilotCodes, plans FROM epochs WHERE run_id = ? AND number = ?';

const json = (value: unknown): Buffer => Buffer.from(JSON.stringify(value));

function* parts(logbook: Logbook, id: number): Generator<Uint8Array> {
  const column = <T>(sql: string): T[] => logbook.all<{ value: T }>(sql, id).map(({ value }) => value);
  // What a live run still changes is read at one moment. Epochs, calibrations and frames never change.
  const { summary, setup, state, points, epochs, frameCount, frames } = logbook.snapshot(() => {
    const summary = readSummary(logbook, id);
    return {
      summary,
      setup: readSetup(logbook, id),
      state: readState(logbook, id),
      points: column<string>('SELECT result AS value FROM points WHERE run_id = ? ORDER BY number'),
      epochs: column<number>('SELECT calibration_id AS value FROM epochs WHERE run_id = ? ORDER BY number'),
      frameCount: column<number>('SELECT count(*) AS value FROM frames WHERE run_id = ?')[0],
      frames: readFrames(logbook, id, summary.bits),
    };
  });
  const { uid, name, note, tags, startedAt, updatedAt, bits } = summary;
  const { status, message } =
    summary.status === 'running'
      ? { status: 'interrupted', message: 'Exported while it was running.' }
      : summary;
  const calibrations = [...new Set(epochs)];
  const counts = { calibrations: calibrations.length, epochs: epochs.length, frames: frameCount };
  yield json({ uid, name, note, tags, status, message, startedAt, updatedAt, setup, state, counts });
  for (const calibration of calibrations) {
    const [{ leds, codes, samples, spans, ...row }] = logbook.all<CalibrationRow>(CALIBRATION, calibration);
    const [position, result, setup] = [row.position ?? 'null', row.result, row.setup].map((text) =>
      JSON.parse(text),
    );
    yield* [json({ ...row, position, result, setup }), leds, codes, samples, spans];
  }
  for (const [number, calibration] of epochs.entries()) {
    const [{ reason, pilotCodes, plans }] = logbook.all<EpochRow>(EPOCH, id, number);
    yield json({
      calibration: calibrations.indexOf(calibration),
      reason,
      pilotCodes: JSON.parse(pilotCodes),
      plans: JSON.parse(plans),
    });
  }
  for (const point of points) yield Buffer.from(point);
  for (const { point, epoch, framesLost, labels, samples, spans } of frames) {
    yield json({ point, epoch, framesLost, symbols: labels.length });
    yield* [packLabels(labels, bits), samples, spans].map(blobOf);
  }
}

/** All of a run, as the bytes of an archive. One that is still running is taken as it stands. */
export function packRun(logbook: Logbook, id: number): Iterable<Uint8Array> {
  const {
    settings,
    info: { photodiodes = 1 },
  } = readSetup(logbook, id);
  // The oldest format that holds the run, which the most versions can import.
  return enveloped(settings.receiver ? 3 : photodiodes > 1 ? 2 : 1, parts(logbook, id));
}
