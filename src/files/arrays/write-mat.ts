/** MATLAB's MAT-file, level 5: a header, then a tagged element for each variable. Octave and SciPy read it too. */

/** The format's numbers for the type of an element's data, and for the class of an array with its flags. */
interface Kind {
  type: number;
  flags: number;
  bytes: number;
}

const [INT8, INT32, UINT32, MATRIX] = [1, 5, 6, 14];
const LOGICAL = 0x200;
export const MAT_TEXT: Kind = { type: 16, flags: 4, bytes: 1 };

/** By NumPy's name for the type. */
export const MAT_KINDS: Record<string, Kind> = {
  '<f8': { type: 9, flags: 6, bytes: 8 },
  '<f4': { type: 7, flags: 7, bytes: 4 },
  '|u1': { type: 2, flags: 9, bytes: 1 },
  '|b1': { type: 2, flags: 9 | LOGICAL, bytes: 1 },
  '<i2': { type: 3, flags: 10, bytes: 2 },
  '<u2': { type: 4, flags: 11, bytes: 2 },
  '<u4': { type: UINT32, flags: 13, bytes: 4 },
};

const words = (...values: number[]): Uint32Array => Uint32Array.from(values);
const padding = (bytes: number): Uint8Array => new Uint8Array(-bytes & 7);

/** Some text, no subsystem, version 0x0100, and the mark of a little-endian file. */
export const MAT_HEADER = Buffer.from(
  `${'MATLAB 5.0 MAT-file, written by cabm'.padEnd(116)}${'\0'.repeat(9)}\x01IM`,
  'latin1',
);

export function* matVariable(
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
