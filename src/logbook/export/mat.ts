import { InputError } from '../../base/errors.js';
import { MAT_HEADER, MAT_KINDS, MAT_TEXT, matVariable } from '../../files/arrays/write-mat.js';
import { gathered } from '../../files/chunks.js';
import type { RunReport } from '../records.js';
import type { Arrays } from './arrays.js';

// MATLAB reads no variable of 2 GiB or more from such a file. The rest is room for the variable's own header.
const MOST_BYTES = 2 ** 31 - 128;

/** The variables of the .npz: a column vector or a matrix for each column, and `run`, the run's JSON. */
export function matFile(run: RunReport, { length, entries, columns }: Arrays): Generator<Buffer> {
  const widest = Math.max(
    ...Object.values(columns).map(({ dtype, width = 1 }) => width * MAT_KINDS[dtype].bytes),
  );
  if (length * widest > MOST_BYTES) {
    throw new InputError(
      `Run ${run.id} has ${length} ${entries}, and a .mat file holds at most ${Math.floor(MOST_BYTES / widest)}. Export it as .npz, which has the same arrays and no such limit.`,
      'format',
    );
  }
  function* file(): Generator<ArrayBufferView> {
    yield MAT_HEADER;
    for (const [name, { dtype, width = 1, pieces }] of Object.entries(columns))
      yield* matVariable(name, MAT_KINDS[dtype], [length, width], pieces);
    // MATLAB and Octave count characters beyond ASCII differently, and both decode JSON's escapes.
    const json = JSON.stringify(run).replace(
      /[^ -~]/g,
      (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
    yield* matVariable('run', MAT_TEXT, [1, json.length], [Buffer.from(json)]);
  }
  return gathered(file());
}
