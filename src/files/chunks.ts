const CHUNK_BYTES = 1 << 18;

/** Joins small pieces, so that a file takes few writes. */
export function* gathered(pieces: Iterable<ArrayBufferView>): Generator<Buffer> {
  let [held, size]: [Uint8Array[], number] = [[], 0];
  for (const { buffer, byteOffset, byteLength } of pieces) {
    held.push(new Uint8Array(buffer, byteOffset, byteLength));
    size += byteLength;
    if (size < CHUNK_BYTES) continue;
    yield Buffer.concat(held);
    [held, size] = [[], 0];
  }
  if (size > 0) yield Buffer.concat(held);
}
