/** Each payload bit of a run in the order sent, with its log-likelihood ratio. */

import { CabmError } from '../../base/errors.js';
import type { SoftFrame, SoftOutput } from '../../bench/experiments/soft-output.js';
import { bitRatios } from '../../bench/scoring/measures/soft-bits.js';
import { gathered } from '../../files/chunks.js';
import { type Arrays, type Columns, columnsOf } from './arrays.js';

const DECIMALS = 1e4;

function byBit(
  { labels }: SoftFrame,
  bits: number,
  of: (label: number, position: number) => number,
): Uint8Array {
  const values = new Uint8Array(labels.length * bits);
  for (let i = 0, at = 0; i < labels.length; i++)
    for (let position = 0; position < bits; position++) values[at++] = of(labels[i], position);
  return values;
}

function checkedRatios(frame: SoftFrame, bits: number): Float32Array {
  const ratios = bitRatios(frame, frame.channel, bits);
  if (ratios.every(Number.isFinite)) return ratios;
  throw new CabmError(
    `Frame ${frame.frame} of point ${frame.point + 1} has soft outputs that are not numbers, so none are exported.`,
  );
}

const bitColumns = (bits: number) =>
  ({
    llr: { dtype: '<f4', of: (frame) => checkedRatios(frame, bits) },
    bit: { dtype: '|u1', of: (frame) => byBit(frame, bits, (label, at) => (label >> (bits - 1 - at)) & 1) },
    position: { dtype: '|u1', of: (frame) => byBit(frame, bits, (_, at) => at) },
    frame: { dtype: '<u4', of: ({ labels, frame }) => new Uint32Array(labels.length * bits).fill(frame) },
    point: { dtype: '<u2', of: ({ labels, point }) => new Uint16Array(labels.length * bits).fill(point + 1) },
  }) satisfies Columns<SoftFrame>;

export function ratioArrays({ symbols, frames }: SoftOutput, bits: number): Arrays {
  return { length: symbols * bits, entries: 'bits', columns: columnsOf(bitColumns(bits), frames) };
}

export function ratiosCsv({ frames }: SoftOutput, bits: number): Generator<Buffer> {
  const columns = bitColumns(bits);
  function* pieces(): Generator<Buffer> {
    yield Buffer.from(`${Object.keys(columns)}\n`);
    for (const frame of frames()) {
      const [ratios, sent] = [columns.llr.of(frame), columns.bit.of(frame)];
      const end = `,${frame.frame},${frame.point + 1}\n`;
      let rows = '';
      for (let i = 0; i < ratios.length; i++)
        rows += `${Math.round(ratios[i] * DECIMALS) / DECIMALS},${sent[i]},${i % bits}${end}`;
      yield Buffer.from(rows, 'latin1');
    }
  }
  return gathered(pieces());
}
