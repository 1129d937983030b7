import { tabulate } from '../../base/numbers.js';
import type { History } from '../../bench/experiments/replay.js';
import { NO_LABEL, playedFrames, slotMatrices } from './slot-columns.js';

const CHUNK_BYTES = 1 << 18;
const LONGEST_CELL_BYTES = 24;

const SECOND_DIGITS = 9;
const [NEWLINE, COMMA, POINT, ZERO, MINUS] = Buffer.from('\n,.0-');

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

/** To a thousandth. */
function putDecimal(bytes: Buffer, start: number, value: number): number {
  const thousandths = Math.min(2 ** 32 - 1, Math.round(1000 * Math.abs(value)));
  bytes[start] = MINUS;
  const point = putDigits(
    bytes,
    value < 0 && thousandths > 0 ? start + 1 : start,
    Math.floor(thousandths / 1000),
  );
  bytes[point] = POINT;
  return putDigits(bytes, point + 1, thousandths % 1000, 3);
}

interface Cells {
  name: string;
  width: number;
  values: Float64Array;
}

/** A row for each slot. A lost slot has no time or sample, and a pilot has no label. */
export function* samplesCsv(history: History): Generator<string | Uint8Array> {
  const matrices = slotMatrices(history).map((matrix) => ({ ...matrix, of: matrix.open() }));
  const names = matrices.flatMap(({ stem, width }) =>
    width > 1 ? tabulate(width, (n) => `${stem}_${n + 1}`) : stem,
  );
  yield `${names.join(',')}\n`;
  let [bytes, at] = [Buffer.allocUnsafe(CHUNK_BYTES), 0];
  for (const frame of playedFrames(history)) {
    const room = LONGEST_CELL_BYTES * names.length * frame.layout.length;
    if (at + room > bytes.length) {
      yield bytes.subarray(0, at);
      [bytes, at] = [Buffer.allocUnsafe(CHUNK_BYTES + room), 0];
    }
    at = putRows(
      bytes,
      at,
      matrices.map(({ name, width, of }) => ({ name, width, values: new Float64Array(of(frame)) })),
    );
  }
  yield bytes.subarray(0, at);
}

function putRows(bytes: Buffer, start: number, [{ values: times }, ...columns]: Cells[]): number {
  let at = start;
  for (let slot = 0; slot < times.length; slot++) {
    const lost = Number.isNaN(times[slot]);
    if (!lost) at = putSeconds(bytes, at, times[slot]);
    for (const { name, width, values } of columns) {
      for (let k = slot * width; k < (slot + 1) * width; k++) {
        const value = values[k];
        bytes[at++] = COMMA;
        if (name === 'corrected') at = Number.isNaN(value) ? at : putDecimal(bytes, at, value);
        else if (value !== NO_LABEL && !(lost && name === 'sample')) at = putDigits(bytes, at, value);
      }
    }
    bytes[at++] = NEWLINE;
  }
  return at;
}
