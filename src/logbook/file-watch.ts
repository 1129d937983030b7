import { realpathSync, rmSync, statSync } from 'node:fs';
import { codeOf } from '../base/errors.js';
import { LOCK_WAIT_MS } from './connect.js';
import { fingerprint, framesCopied } from './raw-files.js';
import { type Connection, Database } from './sqlite.js';

interface FileState {
  /** Undefined if there is no such file. */
  inode?: bigint;
  size: number;
  modifiedNs?: bigint;
}

const STAT_TRIES = 3;

type Files = Record<'db' | 'wal' | 'shm', FileState>;

/** A file that a virus scanner or an indexer holds for a moment is taken to be as it was. */
function stateOf(path: string, before?: FileState): FileState {
  for (let tries = 1; ; tries++) {
    try {
      const { ino, size, mtimeNs } = statSync(path, { bigint: true });
      return { inode: ino, size: Number(size), modifiedNs: mtimeNs };
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '')) return { size: 0 };
      if (tries === STAT_TRIES) return before ?? { size: 0 };
    }
  }
}

/** On FAT and exFAT, macOS gives all empty files one inode, and others that of their first cluster. */
function isSameLog(now: FileState, opened: FileState): boolean {
  return now.size === 0 && opened.size === 0 ? now.inode === opened.inode : now.inode !== undefined;
}

function remove(path: string): void {
  try {
    rmSync(path);
  } catch {
    // It has gone already, or on Windows another program has it open.
  }
}

/**
 * Notices that a writer's file has been renamed over, deleted or overwritten, as by a sync client. SQLite does
 * not, and would apply our write-ahead log to the newcomer. So the log is emptied after every transaction, and
 * the files are looked at before and after each.
 */
export class FileWatch {
  private readonly paths: Record<keyof Files, string>;
  /** SQLite's last connection to close writes the log into the file, unless it is a read-only one like this. */
  private readonly anchor: Connection;
  /** The files as they were opened, whose inodes are ours, and as they were last seen. */
  private readonly opened: Files;
  private seen: Files;
  /** SQLite's count of other connections' changes, when the log was last empty. */
  private version: unknown;
  /** Just before the files were last seen. Another connection's checkpoint changes the file, and only this shows it. */
  private copied?: number;
  private wroteLog = false;
  /** Of the file as it was last seen. */
  private print?: number;

  /** @param holdsOurData Whether the database has what we last wrote; undefined if that cannot be told. */
  constructor(
    private readonly db: Connection,
    private readonly holdsOurData: () => boolean | undefined,
  ) {
    const real = realpathSync(db.name);
    this.paths = { db: db.name, wal: `${real}-wal`, shm: `${real}-shm` };
    // Left to itself, SQLite would write a long log into the file as it commits, and we would take that for a stranger.
    db.pragma('wal_autocheckpoint = 0');
    this.anchor = new Database(db.name, { readonly: true, timeout: LOCK_WAIT_MS });
    this.anchor.pragma('user_version');
    this.opened = this.look();
    // Whoever else is opening the file may be emptying its log too, so the first count comes from the first check.
    this.seen = this.checkpoint();
    this.isReplaced();
  }

  /** Ask outside a transaction. */
  isReplaced(): boolean {
    const { db, opened } = this;
    const now = this.look();
    const moved =
      now.db.inode !== opened.db.inode ||
      now.shm.inode !== opened.shm.inode ||
      !isSameLog(now.wal, opened.wal);
    // The index is mapped into memory, where touching a part that has been cut off kills the process.
    if (moved || now.shm.size < opened.shm.size) return true;
    try {
      // Another writer changes the files a moment before SQLite counts its change, so it must be shut out.
      return this.isOverwritten(this.withoutWaiting(() => db.exec('BEGIN IMMEDIATE')));
    } catch (error) {
      if (error instanceof Database.SqliteError && /CORRUPT|NOTADB|SHORT_READ/.test(error.code)) return true;
      throw error;
    } finally {
      if (db.inTransaction) db.exec('ROLLBACK');
    }
  }

  /** Call when a transaction has ended. Empties the log into the file, unless that has been replaced. */
  settle(): boolean {
    this.wroteLog = true;
    if (this.isReplaced()) return false;
    this.seen = this.checkpoint();
    return true;
  }

  close(): void {
    this.anchor.close();
    this.db.close();
  }

  /** Closes without writing to the newcomer, and takes away what we had beside it, but not what it brought. */
  abandon(): void {
    const { opened, paths } = this;
    const { db, wal, shm } = this.look();
    const ourLog = wal.size === 0 || (this.wroteLog && (db.inode !== opened.db.inode || this.isAlone(shm)));
    this.db.close();
    this.anchor.close();
    if (wal.inode === opened.wal.inode && ourLog) remove(paths.wal);
    if (shm.inode === opened.shm.inode) remove(paths.shm);
  }

  private isAlone(shm: FileState): boolean {
    try {
      return shm.size >= this.opened.shm.size && this.dataVersion() === this.version;
    } catch {
      return false;
    }
  }

  /** @param locked Whether we hold the write lock. If not, another writer is at work. */
  private isOverwritten(locked: boolean): boolean {
    const { seen } = this;
    const version = this.dataVersion();
    const copied = framesCopied(this.paths.shm);
    const now = this.look();
    const logged = now.wal.size > 0;
    const resized = now.db.size !== seen.db.size;
    // A file that was only touched has a new time, and the same contents.
    const changed =
      resized || (now.db.modifiedNs !== seen.db.modifiedNs && fingerprint(this.paths.db) !== this.print);
    // With no other SQLite connection at work, nothing but our own writes should change the file.
    const alone = locked && version === this.version && framesCopied(this.paths.shm) === this.copied;
    if (alone && logged && changed) return true;
    // Cached pages would hide what is on the disk.
    this.db.pragma('shrink_memory');
    if (!(this.holdsOurData() ?? !(alone && resized))) return true;
    if (changed || !alone) this.print = fingerprint(this.paths.db);
    this.copied = copied;
    this.seen = now;
    this.version = locked && (alone || !logged) ? version : undefined;
    return false;
  }

  /** Gives false if another connection was in the way. */
  private withoutWaiting(work: () => unknown): boolean {
    this.db.pragma('busy_timeout = 0');
    try {
      work();
      return true;
    } catch (error) {
      if (codeOf(error)?.startsWith('SQLITE_BUSY')) return false;
      throw error;
    } finally {
      this.db.pragma(`busy_timeout = ${LOCK_WAIT_MS}`);
    }
  }

  private checkpoint(): Files {
    try {
      this.withoutWaiting(() => this.db.pragma('wal_checkpoint(TRUNCATE)'));
    } catch {
      // The data are safe in the log, and a full disk will refuse a later transaction too.
    }
    this.copied = framesCopied(this.paths.shm);
    const files = this.look();
    this.print = fingerprint(this.paths.db);
    this.wroteLog = files.wal.size > 0;
    return files;
  }

  private dataVersion(): unknown {
    return this.db.pragma('data_version', { simple: true });
  }

  private look(): Files {
    const { db, wal, shm } = this.paths;
    const before: Files | undefined = this.seen ?? this.opened;
    return { db: stateOf(db, before?.db), wal: stateOf(wal, before?.wal), shm: stateOf(shm, before?.shm) };
  }
}
