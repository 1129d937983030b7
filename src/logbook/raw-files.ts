/** What SQLite does not tell of its files, read from their bytes. */

import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';

// The first pages hold the root of every table, and the last ones the latest rows.
const ENDS = Buffer.alloc(2 ** 18);
// Of nBackfill and nBackfillAttempted, in https://sqlite.org/walformat.html
const BACKFILL_OFFSETS = [96, 128];

/** By device and inode. On POSIX, closing any descriptor of a file drops SQLite's locks on it, so these stay open. */
const descriptors = new Map<string, number>();

function descriptorOf(path: string): number {
  if (process.platform === 'win32') return openSync(path, 'r');
  const { dev, ino } = statSync(path, { bigint: true });
  const known = descriptors.get(`${dev} ${ino}`);
  if (known !== undefined) return known;
  for (const [key, old] of descriptors) {
    if (fstatSync(old).nlink > 0) continue;
    closeSync(old);
    descriptors.delete(key);
  }
  const fresh = openSync(path, 'r');
  descriptors.set(`${dev} ${ino}`, fresh);
  return fresh;
}

/** NaN, which equals nothing, if the file cannot be read. */
function readFrom(path: string, read: (file: number) => number): number {
  let descriptor: number | undefined;
  try {
    descriptor = descriptorOf(path);
    return read(descriptor);
  } catch {
    return Number.NaN;
  } finally {
    if (descriptor !== undefined && process.platform === 'win32') closeSync(descriptor);
  }
}

/** A checksum of both ends of a database's file. */
export function fingerprint(path: string): number {
  return readFrom(path, (file) =>
    [0, Math.max(0, fstatSync(file).size - ENDS.length)].reduce(
      (print, start) => crc32(ENDS.subarray(0, readSync(file, ENDS, 0, ENDS.length, start)), print),
      0,
    ),
  );
}

/** How many of the log's frames have been copied into the database, by its index. NaN while that is going on. */
export function framesCopied(indexPath: string): number {
  return readFrom(indexPath, (file) => {
    // One at a time, since Windows will not read the locks that lie between them.
    const [done, begun] = BACKFILL_OFFSETS.map((offset) => {
      const count = new Uint32Array(1);
      return readSync(file, count, 0, count.byteLength, offset) === count.byteLength ? count[0] : Number.NaN;
    });
    return done === begun ? done : Number.NaN;
  });
}
