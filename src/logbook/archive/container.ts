/** An archive's envelope: a line that names the format, parts that each follow their length, and a SHA-256. */
import { createHash } from 'node:crypto';
import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { InputError, messageOf } from '../../base/errors.js';

/** The latest. Format 2 is format 1 with a sample for each photodiode in every slot, and 3 names its receiver. */
export const ARCHIVE_FORMAT = 3;

const FIRST_LINE = /^cabm archive ([1-9]\d{0,5})\n/;
const LENGTH_BYTES = 4;
const DIGEST_BYTES = 32;
const READ_BYTES = 1 << 18;

export function* enveloped(format: number, parts: Iterable<Uint8Array>): Generator<Uint8Array> {
  const hash = createHash('sha256');
  const hashed = (bytes: Uint8Array): Uint8Array => {
    hash.update(bytes);
    return bytes;
  };
  yield hashed(Buffer.from(`cabm archive ${format}\n`));
  for (const part of parts) {
    const length = Buffer.allocUnsafe(LENGTH_BYTES);
    length.writeUInt32LE(part.length);
    yield hashed(length);
    yield hashed(part);
  }
  yield hash.digest();
}

/** An open archive whose checksum is right. Its parts can be walked any number of times. */
export class ArchiveFile {
  private readonly descriptor: number;
  private readonly size: number;
  private readonly modifiedMs: number;
  private start = 0;

  constructor(readonly path: string) {
    try {
      // Opening a pipe would wait for its writer.
      if (!statSync(path).isFile()) throw new Error('it is not an ordinary file');
      this.descriptor = openSync(path, 'r');
    } catch (error) {
      const cause = messageOf(error).replace(/^E[A-Z]+: (.*?), \w+ '.*$/s, '$1');
      throw new InputError(`${path} cannot be read: ${cause}. Check the path.`);
    }
    ({ size: this.size, mtimeMs: this.modifiedMs } = fstatSync(this.descriptor));
    try {
      this.checkFormat();
      this.checkDigest();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  *parts(): Generator<Buffer, void> {
    const end = this.size - DIGEST_BYTES;
    let [window, windowStart, at]: [Buffer, number, number] = [Buffer.alloc(0), 0, this.start];
    const take = (length: number): Buffer => {
      if (at + length > end) throw this.damaged('a part runs past its end');
      if (at + length > windowStart + window.length)
        [window, windowStart] = [this.read(at, Math.max(length, READ_BYTES)), at];
      at += length;
      return window.subarray(at - length - windowStart, at - windowStart);
    };
    while (at < end) yield take(take(LENGTH_BYTES).readUInt32LE());
    if (fstatSync(this.descriptor).mtimeMs !== this.modifiedMs)
      throw this.damaged('it changed while being read');
  }

  damaged(cause: string): InputError {
    return new InputError(
      `${this.path} is damaged: ${cause}. Nothing was imported. Copy or export it again.`,
    );
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private read(position: number, most: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.min(most, this.size - position));
    if (readSync(this.descriptor, bytes, 0, bytes.length, position) < bytes.length)
      throw this.damaged('it changed while being read');
    return bytes;
  }

  private checkFormat(): void {
    const [line, format] = FIRST_LINE.exec(this.read(0, 32).toString('latin1')) ?? [];
    if (!line)
      throw new InputError(
        `${this.path} is not a cabm archive. Make one with: cabm export ID --format archive`,
      );
    if (Number(format) > ARCHIVE_FORMAT) {
      throw new InputError(
        `${this.path} was written by a newer cabm (archive format ${format}; this one reads up to ${ARCHIVE_FORMAT}). Nothing was imported. Upgrade cabm.`,
      );
    }
    this.start = line.length;
  }

  private checkDigest(): void {
    const end = this.size - DIGEST_BYTES;
    const hash = createHash('sha256');
    for (let at = 0; at < end; at += READ_BYTES) hash.update(this.read(at, Math.min(READ_BYTES, end - at)));
    if (end < this.start || !hash.digest().equals(this.read(end, DIGEST_BYTES)))
      throw this.damaged('its checksum is wrong, so it was cut short or altered');
  }
}
