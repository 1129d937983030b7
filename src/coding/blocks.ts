/** A file as blocks with a CRC each. The first begins with the file's length, and the file ends with its SHA-256. */

import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';

const DATA_BYTES = 252;
const WORD_BYTES = 4;
const DIGEST_BYTES = 32;
export const BLOCK_BITS = 8 * (DATA_BYTES + WORD_BYTES);

const digestOf = (file: Uint8Array): Buffer => createHash('sha256').update(file).digest();
export const blockCount = (bytes: number): number =>
  Math.ceil((WORD_BYTES + bytes + DIGEST_BYTES) / DATA_BYTES);

/** Gives the bits of any block. Its number starts its CRC, so that it cannot pass for another. */
export function blocksOf(file: Uint8Array): (number: number) => Uint8Array {
  const stream = Buffer.alloc(DATA_BYTES * blockCount(file.length));
  stream.writeUInt32BE(file.length);
  stream.set(file, WORD_BYTES);
  stream.set(digestOf(file), WORD_BYTES + file.length);
  return (number) => {
    const block = Buffer.alloc(DATA_BYTES + WORD_BYTES);
    stream.copy(block, 0, number * DATA_BYTES, (number + 1) * DATA_BYTES);
    block.writeUInt32BE(crc32(block.subarray(0, DATA_BYTES), number), DATA_BYTES);
    return new Uint8Array(BLOCK_BITS).map((_, i) => (block[i >> 3] >> (7 - (i & 7))) & 1);
  };
}

/** Puts the file together from decoded blocks. */
export class Reassembly {
  private readonly blocks: Buffer[] = [];
  /** How many blocks have arrived without a gap. */
  private whole = 0;

  /** Keeps a block if its CRC is right, and says whether it was. */
  take(number: number, bits: Uint8Array): boolean {
    const block = Buffer.alloc(DATA_BYTES + WORD_BYTES);
    for (let i = 0; i < BLOCK_BITS; i++) block[i >> 3] |= bits[i] << (7 - (i & 7));
    const data = block.subarray(0, DATA_BYTES);
    if (block.readUInt32BE(DATA_BYTES) !== crc32(data, number)) return false;
    this.blocks[number] = data;
    while (this.blocks[this.whole]) this.whole++;
    return true;
  }

  /** The file's bytes from one on, as far as they have arrived without a gap. */
  bytesFrom(first: number): Buffer {
    const start = Math.floor((WORD_BYTES + first) / DATA_BYTES);
    const [joined, skipped] = [
      Buffer.concat(this.blocks.slice(start, this.whole)),
      start * DATA_BYTES - WORD_BYTES,
    ];
    return joined.subarray(first - skipped, Math.max(0, (this.blocks[0]?.readUInt32BE() ?? 0) - skipped));
  }

  /** Undefined unless all of it has arrived, and has the digest that came with it. */
  file(): Buffer | undefined {
    const file = this.bytesFrom(0);
    const digest = Buffer.concat(this.blocks.slice(0, this.whole))
      .subarray(WORD_BYTES + file.length)
      .subarray(0, DIGEST_BYTES);
    return digest.equals(digestOf(file)) ? file : undefined;
  }
}
