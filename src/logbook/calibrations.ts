import { randomUUID } from 'node:crypto';
import { NotFoundError } from '../base/errors.js';
import type { Measurement } from '../bench/calibration/calibrate.js';
import type { Position } from '../link/lambertian.js';
import type { RigInfo } from '../rig/rig.js';
import { blobOf } from './blobs.js';
import type { Logbook } from './logbook.js';
import type { CalibrationRecord, Setup } from './records.js';
import { insertCalibration } from './rows.js';

interface Row {
  id: number;
  rig: string;
  measuredAt: string;
  position: string | null;
  result: string;
}

const SELECT = 'SELECT id, rig, measured_at AS measuredAt, position, result FROM calibrations';

function recordOf({ result, position, ...row }: Row): CalibrationRecord {
  return { ...row, position: JSON.parse(position ?? 'null'), ...JSON.parse(result) };
}

/** Logs a calibration with its raw slots, and gives its id. */
export function saveCalibration(
  logbook: Logbook,
  { calibration, sweep }: Measurement,
  setup: Setup,
  position?: Position,
): number {
  const blobs = [sweep.leds, sweep.codes, sweep.samples, sweep.spans].map(blobOf);
  const row = {
    uid: randomUUID(),
    measuredAt: new Date().toISOString(),
    position: position ?? null,
    result: calibration,
    setup,
  };
  return logbook.write(() => insertCalibration(logbook, { ...row, framesLost: sweep.framesLost, blobs }));
}

export function readCalibration(logbook: Logbook, id: number): CalibrationRecord {
  const row = logbook.get<Row>(`${SELECT} WHERE id = ?`, id);
  if (!row)
    throw new NotFoundError(
      `${logbook.path} has no calibration ${id}. List them with: cabm calibrations`,
      'calibration',
    );
  return recordOf(row);
}

/** The rig as it described itself when a calibration was made. */
export function infoOfCalibration(logbook: Logbook, id?: number | null): RigInfo | undefined {
  const row = logbook.get<{ setup: string }>('SELECT setup FROM calibrations WHERE id = ?', id ?? 0);
  return row && (JSON.parse(row.setup) as Setup).info;
}

/** The latest calibrations, of one rig or of all, oldest first. */
export function listCalibrations(
  logbook: Logbook,
  { rig, limit = 100 }: { rig?: string; limit?: number } = {},
): CalibrationRecord[] {
  const sql = `${SELECT} WHERE @rig IS NULL OR rig = @rig ORDER BY measured_at DESC, id DESC LIMIT @limit`;
  return logbook
    .all<Row>(sql, { rig: rig ?? null, limit })
    .map(recordOf)
    .reverse();
}
