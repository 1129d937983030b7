/** NumPy's .npy and .npz. */

import { unzipSync } from 'fflate';
import { parse } from 'npyjs';
import { InputError } from '../../base/errors.js';
import type { ArrayFile, NamedArray, Numbers } from './array.js';
import { checkCount, cutShort, damaged, refused, sizeOf } from './array.js';
import { plainNumbers, swapped } from './bytes.js';

const KINDS: Record<string, string> = { c: 'complex numbers', U: 'text', S: 'text', O: "Python's objects" };

function arrayOf(bytes: Uint8Array, path: string, name: string): NamedArray {
  // The parser wants a buffer of its own.
  const own =
    bytes.byteOffset === 0 && bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
  const buffer = Buffer.from(own.buffer);
  if (buffer.length < 12) throw cutShort(path);
  const start = buffer[6] < 2 ? 10 + buffer.readUInt16LE(8) : 12 + buffer.readUInt32LE(8);
  if (start > buffer.length) throw cutShort(path);
  const header = buffer.toString('latin1', 0, Math.min(start, 0xffff));
  const type = /'descr'\s*:\s*'([<>|=])(\w)(\d*)/.exec(header);
  const [, lengths] = /'shape'\s*:\s*\(([\d\s,]*)\)/.exec(header) ?? [];
  if (lengths === undefined) throw damaged(path, 'its header gives no shape');
  const shape = lengths
    .split(',')
    .filter((length) => length.trim())
    .map(Number);
  const load = (): Numbers => {
    if (!type || !'biuf'.includes(type[2])) throw refused(path, name, KINDS[type?.[2] ?? ''] ?? 'records');
    const [descr, order, kind, size] = type;
    checkCount(path, sizeOf({ shape }));
    const end = start + sizeOf({ shape }) * Number(size);
    if (end > buffer.length) throw cutShort(path);
    let whole = end < buffer.length || order === '>' ? swapped(buffer.subarray(0, end), 1) : buffer;
    if (kind === 'b') return whole.subarray(start);
    try {
      // It reads only the little-endian order.
      if (order === '>') {
        whole.write('<', type.index + descr.indexOf('>'), 'latin1');
        whole = swapped(
          Buffer.concat([whole.subarray(0, start), swapped(whole.subarray(start), Number(size))]),
          1,
        );
      }
      const values = plainNumbers(parse(whole.buffer as ArrayBuffer).data as Numbers);
      if (values.length === sizeOf({ shape })) return values;
    } catch {
      // The message below covers every way in which it can fail.
    }
    throw damaged(path, 'its header does not describe its data');
  };
  return { name, shape, columnMajor: /'fortran_order'\s*:\s*True/.test(header), load };
}

export const readNpy = (bytes: Buffer, path: string): ArrayFile => ({ arrays: [arrayOf(bytes, path, '')] });

export function readNpz(bytes: Buffer, path: string): ArrayFile {
  let total = 0;
  const filter = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    total += originalSize;
    checkCount(path, total / 16);
    return name.endsWith('.npy');
  };
  let files: Record<string, Uint8Array>;
  try {
    files = unzipSync(bytes, { filter });
  } catch (error) {
    throw error instanceof InputError ? error : damaged(path, 'it is cut short, or cannot be unpacked');
  }
  return {
    arrays: Object.entries(files).map(([name, file]) => arrayOf(file, path, name.slice(0, -'.npy'.length))),
  };
}
