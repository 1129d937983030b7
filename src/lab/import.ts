import { setImmediate as nextTick } from 'node:timers/promises';
import type { Frame } from '../bench/model/frame.js';
import { ArchiveFile } from '../logbook/archive/container.js';
import { discardAbandoned, withStagedFrames } from '../logbook/archive/staging.js';
import { type Identity, identify, storeHead } from '../logbook/archive/store.js';
import { unpackRun } from '../logbook/archive/unpack.js';
import { type Logbook, withLogbook } from '../logbook/logbook.js';
import type { RunSummary } from '../logbook/records.js';
import { readSummary } from '../logbook/run-list.js';

export interface ImportReport extends RunSummary {
  /** False if the logbook already had the run, and so was left as it was. */
  imported: boolean;
  /** The id of another copy of this run in the logbook, which stopped sooner or went on differently. */
  sibling: number | null;
}

const FRAMES_PER_TICK = 1024;

/** Reads the archive to its end, which checks all of it. */
async function lastFrame(file: ArchiveFile, signal?: AbortSignal): Promise<Frame | undefined> {
  let last: Frame | undefined;
  for (last of unpackRun(file).frames) {
    if (last.number % FRAMES_PER_TICK === 0) await nextTick(undefined, { signal });
  }
  return last;
}

async function addRun(
  logbook: Logbook,
  file: ArchiveFile,
  last?: Frame,
  signal?: AbortSignal,
): Promise<ImportReport> {
  const { frames, ...head } = unpackRun(file);
  const report = (id: number, { present, sibling }: Identity): ImportReport => ({
    ...readSummary(logbook, id),
    imported: present === undefined,
    sibling: sibling ?? null,
  });
  await discardAbandoned(logbook);
  const known = identify(logbook, head.run.uid, last);
  if (known.present !== undefined) return report(known.present, known);
  return withStagedFrames(logbook, { frames, bits: head.run.setup.settings.bits, signal }, (id) => {
    // Asked again under the lock: another process may have imported it meanwhile.
    const identity = identify(logbook, head.run.uid, last);
    if (identity.present === undefined) storeHead(logbook, id, identity.uid, head);
    return report(identity.present ?? id, identity);
  });
}

/** Adds an archive's run to the logbook, which is not opened until the whole archive has been checked. */
export async function importJob(
  path: string,
  { db, signal }: { db: string; signal?: AbortSignal },
): Promise<ImportReport> {
  const file = new ArchiveFile(path);
  try {
    const last = await lastFrame(file, signal);
    return await withLogbook(db, 'write', (logbook) => addRun(logbook, file, last, signal));
  } finally {
    file.close();
  }
}
