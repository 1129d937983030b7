import { CabmError } from '../../base/errors.js';
import type { ChipModel } from './chips.js';
import { ATMEGA328P } from './chips.js';

const DATA_RECORD = 0;

/** A chip's flash, programmed from Intel HEX text. */
export function flashFromHex(hex: string, { name, flashBytes }: ChipModel = ATMEGA328P): Uint16Array {
  const flash = new Uint8Array(flashBytes).fill(0xff);
  for (const [index, line] of hex.trim().split(/\s+/).entries()) {
    const record = Buffer.from(line.slice(1), 'hex');
    const sum = record.reduce((total, byte) => total + byte, 0);
    const intact = line[0] === ':' && record.length === record[0] + 5 && sum % 256 === 0;
    if (!intact || record.readUInt16BE(1) + record[0] > flashBytes) {
      throw new CabmError(`Line ${index + 1} of the firmware image is not Intel HEX for an ${name}.`);
    }
    if (record[3] === DATA_RECORD) flash.set(record.subarray(4, -1), record.readUInt16BE(1));
  }
  return new Uint16Array(flash.buffer);
}
