import { InputError } from '../../base/errors.js';
import { tabulate } from '../../base/numbers.js';
import { shortList, shownName } from '../choice.js';
import { type Grid, quoted, rowOf, tooManyCells } from '../grid.js';
import { spelt, type TableRequest } from '../request.js';
import { type ArrayFile, type NamedArray, type Numbers, seriesIn, sizeOf } from './array.js';

/** The reader for a file that starts with these bytes, if it holds arrays. A workbook is a ZIP archive too. */
export function arrayReader(head: Buffer): ((bytes: Buffer, path: string) => Promise<ArrayFile>) | undefined {
  const start = head.toString('latin1', 0, 256);
  if (/^MATLAB \d\.\d MAT/.test(start))
    return async (...given) => (await import('./mat.js')).readMat(...given);
  if (start.startsWith('\x93NUMPY'))
    return async (...given) => (await import('./numpy.js')).readNpy(...given);
  if (start.startsWith('PK') && start.includes('.npy'))
    return async (...given) => (await import('./numpy.js')).readNpz(...given);
  if (/^RIFF.{4}WAVE/s.test(start)) return async (...given) => (await import('./wav.js')).readWav(...given);
  return undefined;
}

const shapeText = ({ name, shape }: NamedArray): string => `${shownName(name)} (${shape.join(' × ')})`;

export const arraysText = (arrays: NamedArray[]): string => shortList(arrays.map(shapeText));

/** The array with this name, in any case, or whose structure is left out of it. */
export function arrayNamed(arrays: NamedArray[], wanted: string): NamedArray | undefined {
  const tests = [
    (name: string) => name === wanted,
    (name: string) => name.toLowerCase() === wanted.toLowerCase(),
    (name: string) => name.endsWith(`.${wanted}`),
  ];
  return tests.map((test) => arrays.filter(({ name }) => test(name))).find(({ length }) => length === 1)?.[0];
}

/** One array as a table of cells, for the readers of small tables. `sheet` chooses it among several. */
export function gridOfArrays({ arrays }: ArrayFile, request: TableRequest, maxCells: number): Grid {
  const { path, sheet, column } = request;
  const lists = arrays.filter((array) => sizeOf(array) > 1);
  const byColumn = sheet === undefined && typeof column === 'string' ? arrayNamed(arrays, column) : undefined;
  const only = [arrays, lists].find(({ length }) => length === 1)?.[0];
  const array = sheet === undefined ? (byColumn ?? only) : arrayNamed(arrays, String(sheet));
  if (arrays.length === 0) throw new InputError(`${path} holds no arrays.`);
  if (!array) {
    const cause = sheet === undefined ? 'holds several arrays' : `has no array ${quoted(String(sheet))}`;
    throw new InputError(
      `${path} ${cause}: it has ${arraysText(arrays)}. Choose one, as in ${spelt(request, { sheet: (lists[0] ?? arrays[0]).name })}`,
      'sheet',
    );
  }
  if (sizeOf(array) > maxCells) throw tooManyCells(path, maxCells);
  const columns = seriesIn(path, array, Math.min(...array.shape) > 1);
  // A float32 is written with the digits that it has.
  const cellOf = (series: Numbers, i: number): string =>
    String(series instanceof Float32Array ? Number(series[i].toPrecision(7)) : series[i]);
  const rows = tabulate(columns[0]?.length ?? 0, (i) =>
    rowOf(
      i + 1,
      columns.map((series) => cellOf(series, i)),
    ),
  );
  const others = arrays.filter((other) => other !== array).map(({ name }) => shownName(name));
  const remarks = array.name
    ? [`took the array ${shownName(array.name)}${others.length > 0 ? `, and not ${shortList(others)}` : ''}`]
    : [];
  return { ...request, ...(byColumn && { column: undefined }), rows, remarks };
}
