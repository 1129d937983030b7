/** Numbers as a file's bytes hold them. */

import type { Numbers } from './array.js';

export interface NumberType {
  new (buffer: ArrayBufferLike, offset: number, length: number): Numbers | BigInt64Array | BigUint64Array;
  BYTES_PER_ELEMENT: number;
}

export const plainNumbers = (values: Numbers | BigInt64Array | BigUint64Array): Numbers =>
  values instanceof BigInt64Array || values instanceof BigUint64Array
    ? Float64Array.from(values as ArrayLike<bigint>, Number)
    : values;

export function swapped(bytes: Buffer, size: number): Buffer {
  const copy = Buffer.from(new Uint8Array(bytes).buffer);
  return size === 2 ? copy.swap16() : size === 4 ? copy.swap32() : size === 8 ? copy.swap64() : copy;
}

/** The numbers that some bytes hold. They are copied only if they must be swapped or aligned. */
export function numbersFrom(bytes: Buffer, type: NumberType, littleEndian: boolean): Numbers {
  const size = type.BYTES_PER_ELEMENT;
  const whole = bytes.subarray(0, bytes.length - (bytes.length % size));
  const own = littleEndian
    ? whole.byteOffset % size === 0
      ? whole
      : swapped(whole, 1)
    : swapped(whole, size);
  return plainNumbers(new type(own.buffer, own.byteOffset, own.length / size));
}
