/** NumPy's .npz: a zip of .npy files, each a header and one array's bytes. */

import { type PassThrough, Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import { npyHeader } from '../../files/arrays/write-npy.js';
import { gathered } from '../../files/chunks.js';
import type { RunReport } from '../records.js';
import type { Arrays } from './arrays.js';

/** Reads one member at a time. The library turns to zip64 for any size or offset past 4 GB. */
export async function* zipped(members: Record<string, Iterable<ArrayBufferView>>): AsyncGenerator<Buffer> {
  const zip = new ZipFile();
  const output = zip.outputStream as PassThrough;
  const fail = (error: Error): void => void output.destroy(error);
  let source: Readable | undefined;
  zip.on('error', fail);
  for (const [name, pieces] of Object.entries(members)) {
    zip.addReadStreamLazy(name, { compressionLevel: 1 }, (give) => {
      source = Readable.from(gathered(pieces), { objectMode: false }).on('error', fail);
      give(null, source);
    });
  }
  zip.end();
  try {
    yield* output;
  } finally {
    source?.destroy();
  }
}

/** An array for each column, and `run`: the run's JSON as bytes, which loads without pickle. */
export function npzFile(run: RunReport, { length, columns }: Arrays): AsyncGenerator<Buffer> {
  function* array(name: string): Generator<ArrayBufferView> {
    const { dtype, width, pieces } = columns[name];
    yield width ? npyHeader(dtype, `${length}, ${width}`, true) : npyHeader(dtype, `${length},`);
    yield* pieces;
  }
  const json = Buffer.from(JSON.stringify(run));
  return zipped({
    ...Object.fromEntries(Object.keys(columns).map((name) => [`${name}.npy`, array(name)])),
    'run.npy': [npyHeader(`|S${json.length}`, ''), json],
  });
}
