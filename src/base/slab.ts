/** Short arrays that share a buffer. A buffer of its own costs an array as much as filling a thousand of its entries. */

const SLAB_BYTES = 2 ** 15;

let slab = new ArrayBuffer(SLAB_BYTES);
let used = 0;

/** An array of zeros. Nothing is ever used twice, so it may be kept. */
export function carve<Values>(
  Kind: { new (buffer: ArrayBuffer, offset: number, length: number): Values; BYTES_PER_ELEMENT: number },
  length: number,
): Values {
  const bytes = 8 * Math.ceil((length * Kind.BYTES_PER_ELEMENT) / 8);
  if (used + bytes > slab.byteLength) [slab, used] = [new ArrayBuffer(Math.max(SLAB_BYTES, bytes)), 0];
  used += bytes;
  return new Kind(slab, used - bytes, length);
}
