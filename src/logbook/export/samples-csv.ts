import type { History } from '../../bench/experiments/replay.js';
import { flatColumns, NO_LABEL, playedFrames } from './slot-columns.js';

const CHUNK_BYTES = 1 << 18;
const LONGEST_ROW_BYTES = 128;
const SAMPLE_BYTES = ',65535'.length;
const SECOND_DIGITS = 9;
const [NEWLINE, COMMA, POINT, ZERO] = Buffer.from('\n,.0');

/** Writes a whole number below 2³², and gives the place after it. Strings would take five times as long. */
function putDigits(bytes: Buffer, start: number, value: number, leastDigits = 1): number {
  let digits = 1;
  for (let limit = 10; limit <= value; limit *= 10) digits++;
  const end = start + Math.max(digits, leastDigits);
  for (let at = end - 1, rest = value >>> 0; at >= start; at--, rest = (rest / 10) >>> 0)
    bytes[at] = ZERO + (rest % 10);
  return end;
}

function putSeconds(bytes: Buffer, start: number, seconds: number): number {
  // A program's own rig may count from any moment.
  if (seconds < 0 || seconds >= 2 ** 31) return start + bytes.write(seconds.toFixed(SECOND_DIGITS), start);
  const whole = Math.floor(seconds + 0.5e-9);
  const point = putDigits(bytes, start, whole);
  bytes[point] = POINT;
  return putDigits(bytes, point + 1, Math.max(0, Math.round((seconds - whole) * 1e9)), SECOND_DIGITS);
}

/** A row for each slot. A lost slot has no time or sample, and a pilot has no label. */
export function* samplesCsv(history: History): Generator<string | Uint8Array> {
  const { photodiodes = 1 } = history.info;
  const flat = flatColumns(photodiodes);
  const names = flat.map(([name]) => name);
  const isSample = names.map((name) => name.startsWith('sample'));
  yield `${names.join(',')}\n`;
  let [bytes, at] = [Buffer.allocUnsafe(CHUNK_BYTES), 0];
  for (const frame of playedFrames(history)) {
    const columns = flat.map(([, of]) => new Float64Array(of(frame)));
    const room = (LONGEST_ROW_BYTES + SAMPLE_BYTES * (photodiodes - 1)) * frame.layout.length;
    if (at + room > bytes.length) {
      yield bytes.subarray(0, at);
      [bytes, at] = [Buffer.allocUnsafe(CHUNK_BYTES + room), 0];
    }
    at = putRows(bytes, at, columns, isSample);
  }
  yield bytes.subarray(0, at);
}

function putRows(bytes: Buffer, start: number, columns: Float64Array[], isSample: boolean[]): number {
  const [times] = columns;
  let at = start;
  for (let slot = 0; slot < times.length; slot++) {
    const lost = Number.isNaN(times[slot]);
    if (!lost) at = putSeconds(bytes, at, times[slot]);
    for (let column = 1; column < columns.length; column++) {
      const value = columns[column][slot];
      bytes[at++] = COMMA;
      if (value !== NO_LABEL && !(lost && isSample[column])) at = putDigits(bytes, at, value);
    }
    bytes[at++] = NEWLINE;
  }
  return at;
}
