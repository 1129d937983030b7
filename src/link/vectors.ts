/**
 * Short-lived vectors for Newton's method. A typed array with a buffer of its own takes longer to make than a
 * short one takes to fill, so these share one.
 */
const SLAB_BYTES = 2 ** 16;

let slab = new ArrayBuffer(SLAB_BYTES);
let used = 0;

export function zeros(length: number): Float64Array {
  const bytes = length * Float64Array.BYTES_PER_ELEMENT;
  if (bytes > SLAB_BYTES / 8) return new Float64Array(length);
  if (used + bytes > SLAB_BYTES) [slab, used] = [new ArrayBuffer(SLAB_BYTES), 0];
  used += bytes;
  return new Float64Array(slab, used - bytes, length);
}

/** from + length·along */
export function moved(from: Float64Array, length: number, along: Float64Array): Float64Array {
  const to = zeros(from.length);
  for (let i = 0; i < to.length; i++) to[i] = from[i] + length * along[i];
  return to;
}
