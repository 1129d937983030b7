import { CabmError } from '../base/errors.js';
import type { Frame } from '../bench/model/frame.js';
import { aligned, blobOf, packLabels, unpackLabels } from './blobs.js';
import type { Logbook } from './logbook.js';

type Row = Pick<Frame, 'number' | 'point' | 'epoch' | 'framesLost'> & { symbols: number } & Record<
    'labels' | 'samples' | 'spans',
    Buffer
  >;

// Reading in batches holds no lock between them, and bounds memory.
const BATCH_FRAMES = 128;

export function insertFrame(logbook: Logbook, runId: number, bits: number, frame: Frame): void {
  const { number, point, epoch, framesLost, labels, samples, spans } = frame;
  const blobs = [packLabels(labels, bits), samples, spans].map(blobOf);
  logbook.run(
    'INSERT INTO frames VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)',
    runId,
    number,
    point,
    epoch,
    framesLost,
    labels.length,
    ...blobs,
  );
}

/** The frames that a run has now, in order. They can be walked any number of times. */
export function readFrames(logbook: Logbook, runId: number, bits: number): Iterable<Frame> {
  const last =
    logbook.get<{ last: number | null }>('SELECT max(number) AS last FROM frames WHERE run_id = ?', runId)
      ?.last ?? -1;
  const sql = `SELECT number, point, epoch, frames_lost AS framesLost, symbols, labels, samples, spans
    FROM frames WHERE run_id = ? AND number BETWEEN ? AND ? ORDER BY number`;
  return {
    *[Symbol.iterator](): Generator<Frame> {
      for (let first = 0; first <= last; first += BATCH_FRAMES) {
        const end = Math.min(last, first + BATCH_FRAMES - 1);
        const rows = logbook.all<Row>(sql, runId, first, end);
        if (rows.length <= end - first && !logbook.get('SELECT 1 FROM runs WHERE id = ?', runId))
          throw new CabmError(`Run ${runId} was deleted while it was being read.`);
        for (const { symbols, ...row } of rows) {
          yield {
            ...row,
            labels: unpackLabels(row.labels, symbols, bits),
            samples: new Uint16Array(aligned(row.samples)),
            spans: new Float64Array(aligned(row.spans)),
          };
        }
      }
    },
  };
}
