/** The file that the generator plays: a row for each sample, as drives from 0 to 1 in rectangular pulses. */

import { writeFile } from 'node:fs/promises';
import { tabulate } from '../../base/numbers.js';
import { MAT_HEADER, MAT_KINDS, matVariable } from '../../files/arrays/write-mat.js';
import { npyHeader } from '../../files/arrays/write-npy.js';

import type { Block, BlockPlan } from './block.js';
import { WAVEFORM_MAX_CODE } from './block.js';
import type { WaveformConfig } from './schema.js';

const PIECE_SAMPLES = 2 ** 16;

/** The rows in pieces, with every column or only one. Each piece overwrites the last. */
function* pieces(
  { codes, length }: Block,
  { leds, sendSamples }: BlockPlan,
  selector: boolean,
  only?: number,
): Generator<Float32Array> {
  const width = only === undefined ? (selector ? 2 : leds) : 1;
  const size = Math.ceil(PIECE_SAMPLES / sendSamples);
  const rows = new Float32Array(size * sendSamples * width);
  const hold = (slot: number, column: number, value: number): void => {
    if (only !== undefined && column !== only) return;
    const start = slot * sendSamples * width + column - (only ?? 0);
    for (let k = 0; k < sendSamples; k++) rows[start + k * width] = value;
  };
  for (let first = 0; first < length; first += size) {
    const count = Math.min(size, length - first);
    rows.fill(0);
    for (let slot = 0, at = first * leds; slot < count; slot++)
      for (let m = 0; m < leds; m++, at++) {
        if (codes[at] === 0) continue;
        hold(slot, selector ? 0 : m, codes[at] / WAVEFORM_MAX_CODE);
        if (selector) hold(slot, 1, m + 1);
      }
    yield rows.subarray(0, count * sendSamples * width);
  }
}

/** RIFF, with 32-bit floating-point samples. */
function wavHeader(rows: number, columns: number, rate: number): Buffer {
  const header = Buffer.from('RIFF....WAVEfmt ....................data....');
  const bytes = 4 * rows * columns;
  for (const [at, value] of [
    [4, bytes + 36],
    [16, 16],
    [20, 3 + (columns << 16)],
    [24, rate],
    [28, 4 * rate * columns],
    [32, 4 * columns + (32 << 16)],
    [40, bytes],
  ])
    header.writeUInt32LE(value, at);
  return header;
}

function* contents(
  block: Block,
  plan: BlockPlan,
  { format, layout, sendRate }: WaveformConfig,
): Generator<ArrayBufferView> {
  const selector = layout === 'selector';
  const [rows, columns] = [block.length * plan.sendSamples, selector ? 2 : plan.leds];
  if (format === 'mat') {
    const byColumn = function* (): Generator<Float32Array> {
      for (let column = 0; column < columns; column++) yield* pieces(block, plan, selector, column);
    };
    yield MAT_HEADER;
    yield* matVariable('sent', MAT_KINDS['<f4'], [rows, columns], byColumn());
  } else if (format === 'csv') {
    for (const piece of pieces(block, { ...plan, sendSamples: 1 }, selector)) {
      const line = (row: number): string =>
        Array.from(
          piece.subarray(row * columns, (row + 1) * columns),
          (value) => Math.round(value * 1e6) / 1e6,
        ).join(',');
      yield Buffer.from(
        tabulate(piece.length / columns, (row) => `${line(row)}\n`.repeat(plan.sendSamples)).join(''),
      );
    }
  } else {
    yield format === 'wav' ? wavHeader(rows, columns, sendRate) : npyHeader('<f4', `${rows}, ${columns}`);
    yield* pieces(block, plan, selector);
  }
}

export function writeSent(path: string, ...given: Parameters<typeof contents>): Promise<void> {
  return writeFile(path, contents(...given) as Iterable<Uint8Array>);
}
