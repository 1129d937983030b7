/** What the readers of binary files share. */

import { InputError } from '../../base/errors.js';
import { MAX_RECORDING_VALUES } from '../../base/limits.js';
import { tabulate } from '../../base/numbers.js';
import { quoted } from '../grid.js';

export type Numbers =
  Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;

export interface NamedArray {
  /** Empty where the file holds one array and no name. */
  name: string;
  shape: number[];
  /** Whether the first index changes fastest, as in MATLAB. */
  columnMajor: boolean;
  /** Throws if it holds no real numbers. Nothing is unpacked until it is asked for. */
  load(): Numbers;
}

export interface ArrayFile {
  arrays: NamedArray[];
  /** Samples a second, where the format has a place for that. */
  sampleRate?: number;
}

export const sizeOf = ({ shape }: Pick<NamedArray, 'shape'>): number => shape.reduce((a, b) => a * b, 1);

export const cutShort = (path: string): InputError =>
  new InputError(`${path} is cut short: it ends before its data do. Copy or save it again.`);

export const damaged = (path: string, what: string): InputError =>
  new InputError(`${path} is damaged: ${what}. Copy or save it again.`);

export function checkCount(path: string, count: number): void {
  if (!(count <= MAX_RECORDING_VALUES))
    throw new InputError(
      `${path} has an array of more than ${MAX_RECORDING_VALUES.toLocaleString('en')} values, the limit. Save a part of it.`,
    );
}

export function refused(path: string, name: string, kind: string): InputError {
  return new InputError(
    `${path}: ${name ? quoted(name) : 'its array'} holds ${kind}, and not real numbers. Save the samples as a plain array.`,
  );
}

/** A matrix's columns. One that is wider than it is tall has its series in rows, unless `asSaved`. */
export function seriesIn(path: string, array: NamedArray, asSaved = false): Numbers[] {
  const shape = array.shape.length > 2 ? array.shape.filter((length) => length !== 1) : array.shape;
  if (shape.length > 2) throw refused(path, array.name, `${shape.length} dimensions`);
  const values = array.load();
  const [rows = 1, columns = 1] = shape;
  const across = !asSaved && columns > rows;
  const [count, length] = across ? [rows, columns] : [columns, rows];
  return tabulate(count, (n) => {
    if (count === 1 || across !== array.columnMajor) return values.subarray(n * length, (n + 1) * length);
    return everyNth(values, n, count);
  });
}

function everyNth(values: Numbers, first: number, stride: number): Numbers {
  const own = values.slice(0, values.length / stride);
  for (let i = 0, at = first; i < own.length; i++, at += stride) own[i] = values[at];
  return own;
}
