import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';

// The first pages hold the root of every table, and the last ones the latest rows.
const ENDS = Buffer.alloc(2 ** 18);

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

/** A checksum of both ends of a database's file. NaN, which equals nothing, if it cannot be read. */
export function fingerprint(path: string): number {
  let descriptor: number | undefined;
  try {
    const file = descriptorOf(path);
    descriptor = file;
    const starts = [0, Math.max(0, fstatSync(file).size - ENDS.length)];
    return starts.reduce(
      (print, start) => crc32(ENDS.subarray(0, readSync(file, ENDS, 0, ENDS.length, start)), print),
      0,
    );
  } catch {
    return Number.NaN;
  } finally {
    if (descriptor !== undefined && process.platform === 'win32') closeSync(descriptor);
  }
}
