/**
 * An import writes its frames in short transactions, so that a live run never waits long for the lock. They go
 * under an id that has no row in `runs` until the last, so no reader sees half a run. Meanwhile the id's row in
 * `states` names the writer, by which a later import can tell and clear what a killed one left.
 */
import { setTimeout as sleep } from 'node:timers/promises';
import { CabmError } from '../../base/errors.js';
import type { Frame } from '../../bench/model/frame.js';
import { insertFrame } from '../frames.js';
import type { Logbook } from '../logbook.js';
import { isWriting, newWriter } from '../writer.js';

const BATCH_FRAMES = 1024;
// SQLite's waiters try the lock every 100 ms at the slowest.
const LONGEST_PAUSE_MS = 110;

/** One transaction, and then as long again for other writers. */
async function takeTurn<T>(logbook: Logbook, work: () => T): Promise<T> {
  const startMs = performance.now();
  const result = logbook.write(work);
  await sleep(Math.min(LONGEST_PAUSE_MS, performance.now() - startMs));
  return result;
}

async function discard(logbook: Logbook, id: number): Promise<void> {
  const removeSome = (): boolean => {
    if (logbook.get('SELECT 1 FROM runs WHERE id = ?', id)) return false;
    logbook.run(
      `DELETE FROM frames WHERE rowid IN (SELECT rowid FROM frames WHERE run_id = ? LIMIT ${BATCH_FRAMES})`,
      id,
    );
    const more = logbook.get('SELECT 1 FROM frames WHERE run_id = ?', id) !== undefined;
    // Either way the claim is void, so a writer that was only suspended cannot finish with frames missing.
    logbook.run(
      more
        ? `UPDATE states SET state = '{"writer":null}' WHERE run_id = ?`
        : 'DELETE FROM states WHERE run_id = ?',
      id,
    );
    return more;
  };
  while (await takeTurn(logbook, removeSome));
}

export async function discardAbandoned(logbook: Logbook): Promise<void> {
  const sql = `SELECT run_id AS id, state ->> 'writer' AS writer, state ->> 'updatedAt' AS updatedAt
    FROM states WHERE run_id NOT IN (SELECT id FROM runs)`;
  for (const { id, writer, updatedAt } of logbook.all<{
    id: number;
    writer: string | null;
    updatedAt: string;
  }>(sql)) {
    if (!isWriting(writer, updatedAt)) await discard(logbook, id);
  }
}

/** Takes the id that the next run would have had. */
function reserveId(logbook: Logbook): number {
  logbook.run(
    "INSERT INTO sqlite_sequence SELECT 'runs', 0 WHERE NOT EXISTS (SELECT 1 FROM sqlite_sequence WHERE name = 'runs')",
  );
  return logbook.all<{ seq: number }>(
    "UPDATE sqlite_sequence SET seq = seq + 1 WHERE name = 'runs' RETURNING seq",
  )[0].seq;
}

/**
 * Writes the frames under a new id, and calls `finish` in the last transaction to write the rest of the run and
 * replace its state. If no run has that id afterwards, the frames are removed again.
 */
export async function withStagedFrames<T>(
  logbook: Logbook,
  { frames, bits, signal }: { frames: Iterable<Frame>; bits: number; signal?: AbortSignal },
  finish: (id: number) => T,
): Promise<T> {
  const writer = newWriter();
  const claim = (id: number): number =>
    logbook.run('REPLACE INTO states VALUES (?, ?)', id, JSON.stringify({ writer, updatedAt: new Date() }));
  logbook.run('PRAGMA foreign_keys = OFF');
  const id = logbook.write(() => claim(reserveId(logbook)));
  const batch: Frame[] = [];
  const flush = (): void => {
    signal?.throwIfAborted();
    if (!logbook.get("SELECT 1 FROM states WHERE run_id = ? AND state ->> 'writer' = ?", id, writer))
      throw new CabmError('The import was suspended for so long that another cleared it away. Import again.');
    claim(id);
    for (const frame of batch.splice(0)) insertFrame(logbook, id, bits, frame);
  };
  try {
    for (const frame of frames) {
      if (batch.push(frame) === BATCH_FRAMES) await takeTurn(logbook, flush);
    }
    return logbook.write(() => {
      flush();
      return finish(id);
    });
  } finally {
    // A full disk may refuse even this. The next import then does it.
    await discard(logbook, id).catch(() => undefined);
  }
}
