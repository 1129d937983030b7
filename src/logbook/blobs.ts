/** Typed arrays are stored as their bytes: little-endian, on every machine that Node's native modules are built for. */

import { carve } from '../base/slab.js';

export function blobOf(array: Uint8Array | Uint16Array | Float64Array): Buffer {
  return Buffer.from(array.buffer, array.byteOffset, array.byteLength);
}

/** A blob's bytes at the start of a buffer of their own, as wider typed arrays need. */
export function aligned(blob: Uint8Array): ArrayBufferLike {
  return blob.byteLength === blob.buffer.byteLength ? blob.buffer : new Uint8Array(blob).buffer;
}

/** K bits for each label, least significant first. */
export function packLabels(labels: Uint16Array, bits: number): Uint8Array {
  const bytes = carve(Uint8Array, Math.ceil((labels.length * bits) / 8));
  let [pending, count, next] = [0, 0, 0];
  for (let i = 0; i < labels.length; i++) {
    pending |= labels[i] << count;
    for (count += bits; count >= 8; count -= 8, pending >>= 8) bytes[next++] = pending;
  }
  if (count > 0) bytes[next] = pending;
  return bytes;
}

export function unpackLabels(bytes: Uint8Array, symbols: number, bits: number): Uint16Array {
  const labels = new Uint16Array(symbols);
  let [pending, count, next] = [0, 0, 0];
  for (let i = 0; i < symbols; i++) {
    for (; count < bits; count += 8) pending |= bytes[next++] << count;
    labels[i] = pending & ((1 << bits) - 1);
    pending >>= bits;
    count -= bits;
  }
  return labels;
}
