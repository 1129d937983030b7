import { messageOf } from '../base/errors.js';
import { connect } from './connect.js';
import { explained, type Rescue, replaced, type StorageError } from './failures.js';
import { FileWatch } from './file-watch.js';
import { Spare } from './spare.js';
import { type Connection, statementsOf } from './sqlite.js';

/** `record` writes measurements, which cannot be made again, and so are rescued if the file is replaced. */
export type Access = 'read' | 'write' | 'record';

/** An open logbook file. To a reader, a file that does not exist yet is an empty logbook. */
export class Logbook {
  private readonly db: Connection;
  private readonly watch?: FileWatch;
  private statement: ReturnType<typeof statementsOf>;
  private spare?: Spare;
  private spareFault?: Error;
  /** Set for good once the file has been replaced. */
  private failure?: StorageError;
  private writing = false;

  constructor(
    readonly path: string,
    access: Access,
  ) {
    const db = this.guarded(() => connect(path, access === 'read' ? 'read' : 'write'));
    this.db = db;
    this.statement = statementsOf(db);
    if (access !== 'read') this.watch = this.guarded(() => new FileWatch(db, () => this.spare?.isWithin(db)));
    if (access === 'record') this.spare = new Spare();
  }

  all<Row>(sql: string, ...values: unknown[]): Row[] {
    return this.guarded(() => this.statement(sql).all(...values) as Row[]);
  }

  get<Row>(sql: string, ...values: unknown[]): Row | undefined {
    return this.guarded(() => this.statement(sql).get(...values) as Row | undefined);
  }

  /** Runs a statement that changes rows, inside `write`, and gives the id of the row that it inserted, if any. */
  run(sql: string, ...values: unknown[]): number {
    const { lastInsertRowid } = this.guarded(() => this.statement(sql).run(...values));
    if (this.db.open) this.onSpare((spare) => spare.statement(sql).run(...values));
    return Number(lastInsertRowid);
  }

  /** All of `work` happens, or none of it. When recording, it may be called a second time, for the rescue. */
  write<T>(work: () => T): T {
    if (this.writing) return work();
    return this.guarded(() => {
      const { db, watch } = this;
      this.writing = true;
      try {
        if (watch?.isReplaced()) throw this.abandon(work);
        let result: T;
        try {
          result = db.transaction(() => this.withSpare(work)).immediate();
        } catch (error) {
          this.onSpare((spare) => spare.db.inTransaction && spare.db.exec('ROLLBACK'));
          throw watch?.isReplaced() ? this.abandon(work) : error;
        }
        this.onSpare((spare) => spare.db.exec('COMMIT'));
        if (watch?.settle() === false) throw this.abandon();
        return result;
      } finally {
        this.writing = false;
      }
    });
  }

  /** `work` sees one moment, even while a run writes. */
  snapshot<T>(work: () => T): T {
    return this.guarded(() => this.db.transaction(work).deferred());
  }

  /** Says that what is recorded builds on this run or calibration, which a rescue must therefore hold too. */
  adopt({ run, calibration }: { run?: number; calibration?: number }): void {
    this.snapshot(() =>
      this.onSpare((spare) => spare.db.transaction(() => spare.adopt(this.db, run, calibration))()),
    );
  }

  /** Throws if the file has been replaced since the last write. */
  close(): void {
    const { db, watch } = this;
    if (!db.open) return;
    try {
      if (this.guarded(() => watch?.isReplaced())) throw this.abandon();
    } finally {
      (watch ?? db).close();
      this.spare?.db.close();
    }
  }

  private withSpare<T>(work: () => T): T {
    // Read apart from the spare, which must not be given up for a fault of the file.
    const lastIds = this.spare ? this.all('SELECT name, seq FROM sqlite_sequence') : [];
    this.onSpare((spare) => spare.begin(lastIds));
    return work();
  }

  /** A spare that fails, as on a full temporary disk, is given up, and the job goes on without one. */
  private onSpare(work: (spare: Spare) => unknown): void {
    try {
      if (this.spare) work(this.spare);
    } catch (error) {
      this.spareFault = new Error(messageOf(error));
      this.spare?.db.close();
      this.spare = undefined;
    }
  }

  /** Leaves the newcomer alone, and saves what was recorded, with the transaction that could not be made. */
  private abandon(unwritten?: () => unknown): StorageError {
    this.watch?.abandon();
    let rescue: Rescue | undefined;
    this.onSpare((spare) => {
      this.statement = spare.statement;
      if (unwritten) spare.db.transaction(unwritten)();
      rescue = spare.rescue(this.path);
      spare.db.close();
    });
    this.failure = replaced(this.path, rescue ?? this.spareFault);
    return this.failure;
  }

  private guarded<T>(work: () => T): T {
    if (this.failure) throw this.failure;
    try {
      return work();
    } catch (error) {
      throw explained(error, this.path);
    }
  }
}

export async function withLogbook<T>(
  path: string,
  access: Access,
  work: (logbook: Logbook) => T | Promise<T>,
): Promise<T> {
  const logbook = new Logbook(path, access);
  try {
    return await work(logbook);
  } finally {
    logbook.close();
  }
}
