import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, parse, resolve } from 'node:path';
import { migrate, PAGE_BYTES } from './connect.js';
import type { Rescue } from './failures.js';
import { type Connection, Database, statementsOf } from './sqlite.js';

const CALIBRATIONS = 'SELECT @calibration UNION SELECT calibration_id FROM epochs WHERE run_id = @run';
const ADOPTED_ROWS = {
  runs: 'id = @run',
  ...Object.fromEntries(
    ['tags', 'setups', 'states', 'points', 'epochs', 'frames'].map((table) => [table, 'run_id = @run']),
  ),
  calibrations: `id IN (${CALIBRATIONS})`,
  calibration_slots: `calibration_id IN (${CALIBRATIONS})`,
};

/**
 * A second logbook, with only what one job has measured. A file that is overwritten takes its data with it, so
 * each statement is run here too. It is a nameless temporary file, which the system removes however we end.
 */
export class Spare {
  readonly db: Connection = migrate(
    new Database('').exec(`PRAGMA page_size = ${PAGE_BYTES}`),
    'the spare logbook',
  );
  readonly statement = statementsOf(this.db);

  constructor() {
    this.db.exec('PRAGMA foreign_keys = OFF; PRAGMA cache_size = -1000');
  }

  adopt(source: Connection, run?: number, calibration?: number): void {
    for (const [table, condition] of Object.entries(ADOPTED_ROWS)) {
      const rows = source.prepare(`SELECT * FROM ${table} WHERE ${condition}`).raw();
      const insert = this.db.prepare(`REPLACE INTO ${table} VALUES (${rows.columns().map(() => '?')})`);
      for (const row of rows.iterate({ run: run ?? null, calibration: calibration ?? null })) insert.run(row);
    }
  }

  /** Begins a transaction, in which new rows take the ids that they will in a logbook with this `sqlite_sequence`. */
  begin(sequence: unknown[]): void {
    this.db.exec('BEGIN; DELETE FROM sqlite_sequence');
    for (const row of sequence) this.statement('INSERT INTO sqlite_sequence VALUES (@name, @seq)').run(row);
  }

  /** Whether `other` has come as far as this. Undefined while there is nothing here to look for. */
  isWithin(other: Connection): boolean | undefined {
    const latest = {
      'SELECT uid, updated_at, symbols FROM runs ORDER BY updated_at DESC':
        'runs WHERE uid = ? AND updated_at >= ? AND symbols >= ?',
      'SELECT uid FROM calibrations ORDER BY id DESC': 'calibrations WHERE uid = ?',
    };
    const found = Object.entries(latest).flatMap(([ours, theirs]) => {
      const row = this.statement(ours).raw().get();
      return row ? [other.prepare(`SELECT 1 FROM ${theirs}`).get(row) !== undefined] : [];
    });
    return found.length > 0 ? found.every(Boolean) : undefined;
  }

  /** Saves this as a logbook beside `lost`, or failing that among temporary files. Nothing, if it is empty. */
  rescue(lost: string): Rescue | undefined {
    const { db } = this;
    if (!db.prepare('SELECT 1 FROM calibrations').get()) return undefined;
    db.exec(`UPDATE runs SET status = 'interrupted', message = 'Its logbook was replaced.', writer = NULL
      WHERE status = 'running'`);
    const run = db.prepare('SELECT id, status FROM runs ORDER BY updated_at DESC').get() as Rescue['run'];
    const name = `${parse(lost).name}-rescued-${randomBytes(4).toString('hex')}.db`;
    const saveIn = (folder: string): Rescue => {
      const path = join(folder, name);
      try {
        db.prepare('VACUUM INTO ?').run(resolve(path));
        return { path, run };
      } catch (error) {
        rmSync(path, { force: true });
        throw error;
      }
    };
    try {
      return saveIn(dirname(lost));
    } catch {
      return saveIn(tmpdir());
    }
  }
}
