import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { codeOf, InputError } from '../base/errors.js';
import { notALogbook, readOnly } from './failures.js';
import { APPLICATION_ID, MIGRATIONS } from './schema.js';
import { type Connection, Database } from './sqlite.js';

export const LOCK_WAIT_MS = 60_000;
// Five or six frames fill such a page. The default 4 KB would hold one, and waste the rest.
export const PAGE_BYTES = 16_384;

/** The schema version of an open file: 0 if it is still empty. Throws if it is not ours to touch. */
function versionOf(db: Connection, path: string): number {
  const { id, version, objects } = db
    .prepare(
      'SELECT application_id AS id, user_version AS version, (SELECT count(*) FROM sqlite_master) AS objects FROM pragma_application_id, pragma_user_version',
    )
    .get() as { id: number; version: number; objects: number };
  if (id !== APPLICATION_ID && (id !== 0 || version !== 0 || objects > 0)) throw notALogbook(path);
  if (version > MIGRATIONS.length) {
    throw new InputError(
      `${path} was written by a newer cabm (schema ${version}; this one reads up to ${MIGRATIONS.length}), and was left as it is. Upgrade cabm.`,
    );
  }
  return version;
}

export function migrate(db: Connection, path: string): Connection {
  db.transaction(() => {
    // Asked again under the lock: another process may have just done it.
    for (const step of MIGRATIONS.slice(versionOf(db, path))) db.exec(step);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${MIGRATIONS.length}`);
  }).immediate();
  return db;
}

/**
 * An upgrade would shut out the version that wrote the file, so a reader makes what is missing for itself alone. Its
 * temporary views hide the file's own of the same name.
 */
function asIfMigrated(db: Connection, version: number): Connection {
  for (const step of MIGRATIONS.slice(version))
    db.exec(
      step.replace(/CREATE (?=TABLE|VIEW)/g, 'CREATE TEMP ').replace(/DROP VIEW /g, '$&IF EXISTS temp.'),
    );
  return db;
}

/** SQLite does not wait for the lock that this change needs, so two first users of a file must take turns. */
function enterWal(db: Connection): void {
  for (
    const deadline = Date.now() + LOCK_WAIT_MS;
    ;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20)
  ) {
    try {
      db.pragma('journal_mode = WAL');
      return;
    } catch (error) {
      if (!codeOf(error)?.startsWith('SQLITE_BUSY') || Date.now() > deadline) throw error;
    }
  }
}

/** A folder that cannot be written has no room for SQLite's WAL index, so the file is read from a copy in memory. */
function copyInMemory(path: string): Connection {
  const image = readFileSync(path);
  // The header's two format versions: 1 for a rollback journal.
  image.fill(1, 18, 20);
  const db = new Database(image);
  return asIfMigrated(db, versionOf(db, path));
}

export function connect(path: string, access: 'read' | 'write'): Connection {
  const file = statSync(path, { throwIfNoEntry: false });
  if (file && !file.isFile()) throw notALogbook(path);
  if (access === 'read' && !file?.size) return migrate(new Database(':memory:'), path);
  if (!existsSync(dirname(path))) throw new InputError(`The folder of ${path} does not exist.`);
  // The mode is honoured even for root, who could write regardless.
  if (access === 'write' && file && (file.mode & 0o222) === 0) throw readOnly(path);
  // SQLite would take a file of one byte for an empty database.
  if (file?.size === 1) throw notALogbook(path);
  const db = new Database(resolve(path), { timeout: LOCK_WAIT_MS });
  try {
    const version = versionOf(db, path);
    if (version === 0 && access === 'read') {
      // Its first writer is still making it.
      db.close();
      return migrate(new Database(':memory:'), path);
    }
    if (version === 0) db.pragma(`page_size = ${PAGE_BYTES}`);
    if (access === 'write') enterWal(db);
    db.pragma('synchronous = FULL');
    // Frames are written once and read in order, so a larger cache would only add to a run's memory.
    db.pragma('cache_size = -4000');
    if (access === 'read') return asIfMigrated(db, version);
    return version < MIGRATIONS.length ? migrate(db, path) : db;
  } catch (error) {
    db.close();
    const unwritable = /^SQLITE_(READONLY|CANTOPEN)/.test(codeOf(error) ?? '');
    if (access === 'read' && unwritable && !existsSync(`${path}-wal`)) return copyInMemory(path);
    throw error;
  }
}
