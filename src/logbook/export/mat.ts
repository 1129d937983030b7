/** MATLAB's MAT-file, level 5: a header, then a tagged element for each variable. Octave and SciPy read it too. */
import { InputError } from '../../base/errors.js';
import type { RunReport } from '../records.js';
import type { Arrays } from './arrays.js';
import { gathered } from './chunks.js';

/** The format's numbers for the type of an element's data, and for the class of an array with its flags. */
interface Kind {
  type: number;
  flags: number;
  bytes: number;
}

const [INT8, INT32, UINT32, MATRIX] = [1, 5, 6, 14];
const LOGICAL = 0x200;
const CHAR: Kind = { type: 16, flags: 4, bytes: 1 };

/** By NumPy's name for the type. */
const KINDS: Record<string, Kind> = {
  '<f8': { type: 9, flags: 6, bytes: 8 },
  '<f4': { type: 7, flags: 7, bytes: 4 },
  '|u1': { type: 2, flags: 9, bytes: 1 },
  '|b1': { type: 2, flags: 9 | LOGICAL, bytes: 1 },
  '<i2': { type: 3, flags: 10, bytes: 2 },
  '<u2': { type: 4, flags: 11, bytes: 2 },
  '<u4': { type: UINT32, flags: 13, bytes: 4 },
};

// MATLAB reads no variable of 2 GiB or more from such a file. The rest is room for the variable's own header.
const MOST_BYTES = 2 ** 31 - 128;

const words = (...values: number[]): Uint32Array => Uint32Array.from(values);
const padding = (bytes: number): Uint8Array => new Uint8Array(-bytes & 7);

/** Some text, no subsystem, version 0x0100, and the mark of a little-endian file. */
const HEADER = Buffer.from(
  `${'MATLAB 5.0 MAT-file, written by cabm'.padEnd(116)}${'\0'.repeat(9)}\x01IM`,
  'latin1',
);

function* variable(
  name: string,
  { type, flags, bytes }: Kind,
  [rows, columns]: [number, number],
  data: Iterable<ArrayBufferView>,
): Generator<ArrayBufferView> {
  const size = rows * columns * bytes;
  const head = [
    words(UINT32, 8, flags, 0),
    words(INT32, 8, rows, columns),
    words(INT8, name.length),
    Buffer.from(name),
    padding(name.length),
    words(type, size),
  ];
  yield words(
    MATRIX,
    head.reduce((total, { byteLength }) => total + byteLength, size + padding(size).length),
  );
  yield* head;
  yield* data;
  yield padding(size);
}

/** The variables of the .npz: a column vector or a matrix for each column, and `run`, the run's JSON. */
export function matFile(run: RunReport, { length, entries, columns }: Arrays): Generator<Buffer> {
  const widest = Math.max(
    ...Object.values(columns).map(({ dtype, width = 1 }) => width * KINDS[dtype].bytes),
  );
  if (length * widest > MOST_BYTES) {
    throw new InputError(
      `Run ${run.id} has ${length} ${entries}, and a .mat file holds at most ${Math.floor(MOST_BYTES / widest)}. Export it as .npz, which has the same arrays and no such limit.`,
      'format',
    );
  }
  function* file(): Generator<ArrayBufferView> {
    yield HEADER;
    for (const [name, { dtype, width = 1, pieces }] of Object.entries(columns))
      yield* variable(name, KINDS[dtype], [length, width], pieces);
    // MATLAB and Octave count characters beyond ASCII differently, and both decode JSON's escapes.
    const json = JSON.stringify(run).replace(
      /[^ -~]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
    yield* variable('run', CHAR, [1, json.length], [Buffer.from(json)]);
  }
  return gathered(file());
}
