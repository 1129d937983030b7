/** Puts an unpacked run into a logbook, under that logbook's ids. */

import { createHash } from 'node:crypto';
import type { Frame } from '../../bench/model/frame.js';
import { blobOf } from '../blobs.js';
import type { Logbook } from '../logbook.js';
import { insertCalibration, insertEpoch, insertRun, updateResults } from '../rows.js';
import type { RunHead } from './unpack.js';

export interface Identity {
  /** The uid that the run has, or would have, in this logbook. */
  uid: string;
  /** The run that already holds all of the archive's frames. */
  present?: number;
  /** A run with the archive's uid that lacks some of them. */
  sibling?: number;
}

const idOf = (logbook: Logbook, table: 'runs' | 'calibrations', uid: string): number | undefined =>
  logbook.get<{ id: number }>(`SELECT id FROM ${table} WHERE uid = ?`, uid)?.id;

/**
 * A run that was resumed elsewhere comes back with its uid but with other frames. Neither copy may be lost, so
 * the archive's gets a uid made from its last frame, which a second import of it finds again.
 */
export function identify(logbook: Logbook, uid: string, last?: Frame): Identity {
  const id = idOf(logbook, 'runs', uid);
  if (id === undefined || !last) return { uid, present: id };
  const samples = blobOf(last.samples);
  const sql = 'SELECT 1 FROM frames WHERE run_id = ? AND number = ? AND samples = ?';
  if (logbook.get(sql, id, last.number, samples)) return { uid, present: id };
  const hash = createHash('sha256').update(`${uid} ${last.number} `).update(samples).digest('hex');
  const derived = hash.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5');
  return { ...identify(logbook, derived, last), sibling: id };
}

/** Writes all of a run but its frames. A calibration that the logbook already has is shared. */
export function storeHead(
  logbook: Logbook,
  id: number,
  uid: string,
  { run, calibrations, epochs, points }: RunHead,
): void {
  insertRun(logbook, { ...run, id, uid, writer: null });
  updateResults(logbook, id, run.state, points);
  for (const tag of run.tags) logbook.run('INSERT OR IGNORE INTO tags VALUES (?, ?)', id, tag);
  const ids = calibrations.map(
    (one) => idOf(logbook, 'calibrations', one.uid) ?? insertCalibration(logbook, one),
  );
  for (const [number, epoch] of epochs.entries())
    insertEpoch(logbook, id, number, ids[epoch.calibration], epoch);
}
