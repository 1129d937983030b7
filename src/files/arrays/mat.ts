/** MATLAB's MAT-file, level 5, in either byte order and compressed or not. A structure's fields are named s.field. */

import { constants, inflateSync } from 'node:zlib';
import { InputError } from '../../base/errors.js';
import { quoted } from '../grid.js';
import type { ArrayFile, NamedArray, Numbers } from './array.js';
import { checkCount, cutShort, damaged, refused, sizeOf } from './array.js';
import type { NumberType } from './bytes.js';
import { numbersFrom } from './bytes.js';

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED] = [14, 15];
const TYPES: Record<number, NumberType> = {
  1: Int8Array,
  2: Uint8Array,
  3: Int16Array,
  4: Uint16Array,
  5: Int32Array,
  6: Uint32Array,
  7: Float32Array,
  9: Float64Array,
  12: BigInt64Array,
  13: BigUint64Array,
};
const [STRUCTURE, FIRST_NUMERIC, LAST_NUMERIC] = [2, 6, 15];
const OTHER_CLASSES: Record<number, string> = {
  1: 'cells',
  2: 'several structures',
  4: 'text',
  5: 'a sparse matrix',
};
const COMPLEX = 0x800;
const MOST_DEPTH = 4;
// Enough of a compressed variable for its name and shape.
const PEEK_BYTES = 1024;

interface Element {
  type: number;
  data: Buffer;
  /** As its tag says, and where the next begins. */
  size: number;
  end: number;
}

class MatReader {
  constructor(
    private readonly path: string,
    private readonly little: boolean,
  ) {}

  word(bytes: Buffer, at: number): number {
    if (at + 4 > bytes.length) throw cutShort(this.path);
    return this.little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
  }

  element(bytes: Buffer, at: number, whole = true): Element {
    const tag = this.word(bytes, at);
    // Up to four bytes share eight with their tag.
    const small = tag >>> 16;
    const [start, size] = small ? [at + 4, Math.min(small, 4)] : [at + 8, this.word(bytes, at + 4)];
    if (whole && start + size > bytes.length) throw cutShort(this.path);
    const type = tag & 0xffff;
    const end = small ? at + 8 : start + (type === COMPRESSED ? size : 8 * Math.ceil(size / 8));
    return { type, data: bytes.subarray(start, start + size), size, end };
  }

  variables({ type, data }: Element): NamedArray[] {
    if (type === MATRIX) return this.matrix(data, () => data);
    if (type !== COMPRESSED) throw damaged(this.path, 'it holds something that is no variable');
    const start = this.inflated(data.subarray(0, PEEK_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
    const { size, data: head } = this.element(start, 0, false);
    checkCount(this.path, size / 8 - HEADER_BYTES);
    const bound = size + HEADER_BYTES;
    // No stream inflates more than 1,032 times, whatever its tag claims.
    const chunkSize = Math.min(bound, 1032 * data.length + HEADER_BYTES);
    return this.matrix(
      head,
      () => this.element(this.inflated(data, { maxOutputLength: bound, chunkSize }), 0).data,
    );
  }

  private inflated(data: Buffer, options: Parameters<typeof inflateSync>[1]): Buffer {
    try {
      return inflateSync(data, options);
    } catch {
      throw damaged(this.path, 'a compressed variable cannot be unpacked');
    }
  }

  private matrix(head: Buffer, whole: () => Buffer, field?: string, depth = 0): NamedArray[] {
    const { path, little } = this;
    if (head.length === 0) return [];
    const flags = this.element(head, 0);
    const bits = this.word(flags.data, 0);
    const kind = bits & 0xff;
    // Objects, such as tables and strings, have a name and no dimensions.
    const dimensions =
      kind > LAST_NUMERIC + 1 ? { ...flags, data: Buffer.alloc(0) } : this.element(head, flags.end);
    const label = this.element(head, dimensions.end);
    const name = field ?? label.data.toString('latin1');
    const shape = Array.from(numbersFrom(dimensions.data, Uint32Array, little));
    if (kind === STRUCTURE && sizeOf({ shape }) === 1 && depth < MOST_DEPTH)
      return this.fields(whole(), label.end, name, depth);
    const load = (): Numbers => {
      if (kind < FIRST_NUMERIC || kind > LAST_NUMERIC)
        throw refused(path, name, OTHER_CLASSES[kind] ?? 'an object');
      if (bits & COMPLEX) throw refused(path, name, 'complex numbers');
      checkCount(path, sizeOf({ shape }));
      const { type, data } = this.element(whole(), label.end);
      if (!TYPES[type] || data.length !== sizeOf({ shape }) * TYPES[type].BYTES_PER_ELEMENT)
        throw damaged(path, `${quoted(name)} does not hold what its size says`);
      return numbersFrom(data, TYPES[type], little);
    };
    return name ? [{ name, shape, columnMajor: true, load }] : [];
  }

  private fields(bytes: Buffer, from: number, name: string, depth: number): NamedArray[] {
    const lengths = this.element(bytes, from);
    const length = this.word(lengths.data, 0);
    const names = this.element(bytes, lengths.end);
    const arrays: NamedArray[] = [];
    for (let k = 0, at = names.end; length > 0 && k < names.data.length; k += length) {
      const { data, end } = this.element(bytes, at);
      const [field] = names.data.toString('latin1', k, k + length).split('\0');
      arrays.push(...this.matrix(data, () => data, `${name}.${field}`, depth + 1));
      at = end;
    }
    return arrays;
  }
}

export function readMat(bytes: Buffer, path: string): ArrayFile {
  if (bytes.toString('latin1', 0, 10) === 'MATLAB 7.3')
    throw new InputError(
      `${path} is in MATLAB's version 7.3 format, which cabm cannot read. Save it again with: save('name.mat', '-v7')`,
    );
  if (bytes.length < HEADER_BYTES) throw cutShort(path);
  const reader = new MatReader(path, bytes.toString('latin1', 126, 128) === 'IM');
  const arrays: NamedArray[] = [];
  for (let at = HEADER_BYTES; at < bytes.length; ) {
    const element = reader.element(bytes, at);
    arrays.push(...reader.variables(element));
    at = element.end;
  }
  return { arrays };
}
