/** Reads an archive's parts in their order, checking each against what came before. */
import type { z } from 'zod';
import { check, pathName } from '../../base/check.js';
import { InputError } from '../../base/errors.js';
import { type Frame, frameLayout } from '../../bench/model/frame.js';
import type { Recording } from '../../bench/model/recording.js';
import type { RigInfo } from '../../rig/rig.js';
import { aligned, blobOf, unpackLabels } from '../blobs.js';
import type { ArchiveFile } from './container.js';
import {
  type ArchivedRun,
  calibrationShape,
  epochShape,
  frameShape,
  pointShape,
  runShape,
} from './shapes.js';

type Checked<Shape extends (...args: never[]) => z.ZodType> = z.infer<ReturnType<Shape>>;

/** All of a run but its frames. */
export interface RunHead {
  run: ArchivedRun;
  /** With the blobs of `calibration_slots`, in the table's order. */
  calibrations: (Checked<typeof calibrationShape> & { blobs: Buffer[] })[];
  epochs: Checked<typeof epochShape>[];
  points: Checked<typeof pointShape>[];
}

/** Spans start at slot 0 and rise, each with a time or NaN. */
function spansFit(spans: Float64Array, slots: number): boolean {
  const fits = (value: number, i: number): boolean =>
    i % 2 === 1
      ? Math.abs(value) !== Infinity
      : Number.isInteger(value) && value < slots && (i === 0 ? value === 0 : value > spans[i - 2]);
  return spans.length > 0 && spans.every(fits);
}

class PartReader {
  private readonly parts: Iterator<Buffer, void>;

  constructor(private readonly file: ArchiveFile) {
    this.parts = file.parts();
  }

  bytes(what: string, length?: number): Buffer {
    const { value } = this.parts.next();
    if (!value) throw this.file.damaged(`it ends before the end of ${what}`);
    if (length !== undefined && value.length !== length)
      throw this.file.damaged(`${what} has a part of ${value.length} bytes where ${length} belong`);
    return value;
  }

  /** The value as it was written, with its keys in their order. */
  json<T>(what: string, shape: z.ZodType<T>): T {
    const bytes = this.bytes(what);
    try {
      const value = JSON.parse(bytes.toString());
      check(shape, value, ({ path, cause }) => `in ${what}, ${pathName(path) || 'the JSON'} ${cause}`);
      return value;
    } catch (error) {
      throw this.file.damaged(error instanceof InputError ? error.message : `${what} is not JSON`);
    }
  }

  recording(
    what: string,
    slots: number,
    { photodiodes = 1 }: Pick<RigInfo, 'photodiodes'>,
  ): Omit<Recording, 'framesLost'> {
    const samples = new Uint16Array(aligned(this.bytes(what, 2 * slots * photodiodes)));
    const bytes = this.bytes(what);
    const spans = new Float64Array(bytes.length % 16 === 0 ? aligned(bytes) : new ArrayBuffer(0));
    if (!spansFit(spans, slots)) throw this.file.damaged(`the times of ${what} do not fit its slots`);
    return { samples, spans };
  }

  end(): void {
    if (!this.parts.next().done) throw this.file.damaged('it goes on after its last frame');
  }
}

function readHead(reader: PartReader): RunHead {
  const run = reader.json('the run', runShape);
  const { counts, setup } = run;
  const several = <T>(name: string, count: number, read: (what: string) => T): T[] => {
    const items: T[] = [];
    while (items.length < count) items.push(read(`${name} ${items.length + 1}`));
    return items;
  };
  const shapes = {
    calibration: calibrationShape(setup.info),
    epoch: epochShape(run),
    point: pointShape(run),
  };
  const calibrations = several('calibration', counts.calibrations, (what) => {
    const calibration = reader.json(what, shapes.calibration);
    const leds = reader.bytes(what);
    const codes = reader.bytes(what, 2 * leds.length);
    const { samples, spans } = reader.recording(what, leds.length, calibration.setup.info);
    return { ...calibration, blobs: [leds, codes, blobOf(samples), blobOf(spans)] };
  });
  const epochs = several('epoch', counts.epochs, (what) => reader.json(what, shapes.epoch));
  const points = several('point', setup.settings.points.length, (what) => reader.json(what, shapes.point));
  return { run, calibrations, epochs, points };
}

function* readFrames(
  file: ArchiveFile,
  reader: PartReader,
  { counts, setup, state }: ArchivedRun,
): Generator<Frame> {
  const { bits, points } = setup.settings;
  let [latestEpoch, slots] = [0, 0];
  for (let number = 0; number < counts.frames; number++) {
    const what = `frame ${number}`;
    const { point, epoch, framesLost, symbols } = reader.json(what, frameShape);
    if (point >= points.length || epoch < latestEpoch || epoch >= counts.epochs)
      throw file.damaged(`${what} names a point or an epoch that it cannot have`);
    const labels = unpackLabels(reader.bytes(what, Math.ceil((symbols * bits) / 8)), symbols, bits);
    const { length } = frameLayout(number, symbols, setup.settings.pilots === 'none' ? 0 : setup.info.leds);
    latestEpoch = epoch;
    slots += length;
    yield { number, point, epoch, framesLost, labels, ...reader.recording(what, length, setup.info) };
  }
  if (slots !== state.slots) throw file.damaged(`its frames hold ${slots} slots, not ${state.slots}`);
  reader.end();
}

/** The frames are read as they are walked, once, and the archive is known to be sound only after the last. */
export function unpackRun(file: ArchiveFile): RunHead & { frames: Iterable<Frame> } {
  const reader = new PartReader(file);
  const head = readHead(reader);
  return { ...head, frames: readFrames(file, reader, head.run) };
}
