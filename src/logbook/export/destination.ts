/** An export's file appears whole or not at all, and never in place of a logbook. */
import { randomBytes } from 'node:crypto';
import { createReadStream, rmSync } from 'node:fs';
import { open, realpath, rename, stat } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { CabmError, codeOf, InputError } from '../../base/errors.js';

export type Chunks = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

const SQLITE_MAGIC = 'SQLite format 3\0';
const SIDE_FILE = /-(wal|shm|journal)$/i;
const FAULTS: Record<string, string> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'its folder does not exist',
  ENAMETOOLONG: 'its name is too long',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied, or another program has it open',
  EBUSY: 'another program has it open',
  EROFS: 'its disk is read-only',
  ENOSPC: 'its disk is full',
  EDQUOT: 'its disk is full',
  EFBIG: 'it would be larger than its disk allows',
  EIO: 'its disk is failing',
};

const refusal = (path: string, cause: string): InputError =>
  new InputError(`${path} ${cause}, and was left as it is. Choose another --out.`, 'out');

async function isDatabase(path: string, db: string): Promise<boolean> {
  const [file, logbook] = await Promise.all(
    [path, db].map((name) => stat(name, { bigint: true }).catch(() => undefined)),
  );
  if (!file?.isFile()) return false;
  // Asked first, because closing a second handle on our own logbook would drop SQLite's locks.
  if (file.dev === logbook?.dev && file.ino === logbook.ino) return true;
  const head = await createReadStream(path, { end: SQLITE_MAGIC.length - 1 }).toArray();
  return Buffer.concat(head).toString('latin1') === SQLITE_MAGIC;
}

/** The file that `path` leads to, if it may be replaced. */
export async function replaceable(path: string, db: string): Promise<string> {
  if (path.endsWith('/') || path.endsWith(sep))
    throw new InputError(`${path} names a folder. Name a file in it.`, 'out');
  const file = await stat(path).catch(() => undefined);
  if (file && !file.isFile())
    throw refusal(path, file.isDirectory() ? 'is a folder' : 'is not an ordinary file');
  const target = file ? await realpath(path) : path;
  if (await isDatabase(target.replace(SIDE_FILE, ''), db))
    throw refusal(path, 'belongs to a logbook or other database');
  if (file && (file.mode & 0o222) === 0) throw refusal(path, 'is read-only');
  return target;
}

async function writeThenRename(target: string, chunks: Chunks, signal?: AbortSignal): Promise<number> {
  const partial = join(
    dirname(target),
    `${basename(target).slice(0, 50)}.${randomBytes(4).toString('hex')}.part`,
  );
  const file = await open(partial, 'wx');
  const discard = (): void => rmSync(partial, { force: true });
  // A second Ctrl-C ends the process without unwinding.
  process.once('exit', discard);
  try {
    try {
      for await (const chunk of chunks) {
        signal?.throwIfAborted();
        await file.writeFile(chunk);
      }
      await file.sync();
    } finally {
      await file.close();
    }
    signal?.throwIfAborted();
    await rename(partial, target);
    return (await stat(target)).size;
  } finally {
    discard();
    process.off('exit', discard);
  }
}

async function writeToOutput(chunks: Chunks, signal?: AbortSignal): Promise<number> {
  let bytes = 0;
  async function* counted(): AsyncIterable<string | Uint8Array> {
    for await (const chunk of chunks) {
      bytes += Buffer.byteLength(chunk);
      yield chunk;
    }
  }
  await pipeline(counted, process.stdout, { signal, end: false }).catch((error: unknown) => {
    // A reader such as `head` has had all that it wants.
    if (codeOf(error) !== 'EPIPE') throw error;
  });
  return bytes;
}

/** Writes the chunks to `path`, or to standard output for `-`, and gives the file's size in bytes. */
export async function writeWhole(
  path: string,
  chunks: Chunks,
  { db, signal }: { db: string; signal?: AbortSignal },
): Promise<number> {
  if (path === '-') return writeToOutput(chunks, signal);
  try {
    return await writeThenRename(await replaceable(path, db), chunks, signal);
  } catch (error) {
    const fault = FAULTS[codeOf(error) ?? ''];
    if (!fault) throw error;
    const message = `${path} could not be written: ${fault}. Nothing was changed. Mend that, or choose another --out.`;
    throw fault === FAULTS.ENOENT ? new InputError(message, 'out') : new CabmError(message);
  }
}
