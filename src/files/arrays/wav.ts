/** RIFF WAVE files of whole or floating-point samples. Each channel is a column, in the file's own units. */

import { InputError } from '../../base/errors.js';
import type { ArrayFile, Numbers } from './array.js';
import { checkCount, cutShort, damaged } from './array.js';
import type { NumberType } from './bytes.js';
import { numbersFrom } from './bytes.js';

const [WHOLE, FLOAT, EXTENSIBLE] = [1, 3, 0xfffe];
const TYPES: Record<string, NumberType> = {
  '1 8': Uint8Array,
  '1 16': Int16Array,
  '1 32': Int32Array,
  '3 32': Float32Array,
  '3 64': Float64Array,
};
// A program that streams its output cannot go back to write the length.
const UNKNOWN_LENGTHS = [0, 0x7fffffff, 0xffffffff];

function threeByteSamples(data: Buffer): Int32Array {
  const values = new Int32Array(data.length / 3);
  for (let i = 0; i < values.length; i++) values[i] = data.readIntLE(3 * i, 3);
  return values;
}

export function readWav(bytes: Buffer, path: string): ArrayFile {
  let format: Buffer | undefined;
  for (let at = 12; at + 8 <= bytes.length; ) {
    const [id, size] = [bytes.toString('latin1', at, at + 4), bytes.readUInt32LE(at + 4)];
    const streamed = id === 'data' && UNKNOWN_LENGTHS.includes(size);
    if (!streamed && at + 8 + size > bytes.length) break;
    const chunk = bytes.subarray(at + 8, streamed ? undefined : at + 8 + size);
    at += 8 + size + (size % 2);
    if (id === 'fmt ') format = chunk;
    if (id !== 'data') continue;
    if (!format || format.length < 16) throw damaged(path, 'its samples come before their format');
    const [tag, channels, bits] = [0, 2, 14].map((offset) => format?.readUInt16LE(offset) ?? 0);
    const code = tag === EXTENSIBLE && format.length >= 26 ? format.readUInt16LE(24) : tag;
    const type = TYPES[`${code} ${bits}`];
    if (code !== WHOLE && code !== FLOAT)
      throw new InputError(`${path} is a compressed WAV file. Save it as PCM.`);
    if (channels === 0 || !(type || (code === WHOLE && bits === 24)))
      throw damaged(path, `it claims ${channels} channels of ${bits} bits`);
    const rows = Math.floor((8 * chunk.length) / bits / channels);
    checkCount(path, rows * channels);
    const data = chunk.subarray(0, (rows * channels * bits) / 8);
    const load = (): Numbers => (type ? numbersFrom(data, type, true) : threeByteSamples(data));
    return {
      arrays: [{ name: '', shape: [rows, channels], columnMajor: false, load }],
      sampleRate: format.readUInt32LE(4) || undefined,
    };
  }
  throw cutShort(path);
}
