/** Long series of samples or symbols, from any file that a lab keeps them in. */

import { open, readFile } from 'node:fs/promises';
import { InputError, isAbort } from '../../base/errors.js';
import { MAX_LEDS, MAX_RECORDING_BYTES } from '../../base/limits.js';
import { type ArrayFile, type NamedArray, type Numbers, refused, seriesIn, sizeOf } from '../arrays/array.js';
import { arrayNamed, arrayReader, arraysText } from '../arrays/read-arrays.js';
import { shownName } from '../choice.js';
import { quoted } from '../grid.js';
import { isEven } from '../pairs/axis.js';
import { counted } from '../reading.js';
import { unreadable } from '../text.js';
import { isTimeName } from '../vocabulary.js';
import { type Channels, choose, type SeriesRequest } from './request.js';
import { ofTable } from './table-series.js';

const HEAD_BYTES = 2 ** 19;
// A shorter array is a setting.
const FEWEST_VALUES = 4;
const RATE = /(?:^|\.)(?:fs|sampl(?:e|ing)_?(?:rate|freq(?:uency)?))$/i;
const INTERVAL = /(?:^|\.)(?:dt|xinc(?:rement)?|tinterval|sampl(?:e|ing)_?interval)$/i;

function rateAmong(arrays: NamedArray[]): number | undefined {
  const valueNamed = (name: RegExp): number | undefined =>
    arrays.find((array) => name.test(array.name) && sizeOf(array) === 1)?.load()[0];
  const rate = valueNamed(RATE) ?? 1 / (valueNamed(INTERVAL) ?? 0);
  return rate > 0 && Number.isFinite(rate) ? rate : undefined;
}

function ofArrays({ arrays, sampleRate }: ArrayFile, request: SeriesRequest): Channels {
  const { path, columns } = request;
  const long = arrays.filter((array) => sizeOf(array) >= FEWEST_VALUES && !isTimeName(array.name));
  if (long.length === 0 && !(columns && arrays.length > 0))
    throw new InputError(`${path} holds no array of samples.`);
  const seriesOf = (array: NamedArray): Numbers[] => {
    if (Math.min(...array.shape) > MAX_LEDS && array.shape.length > 1)
      throw refused(path, array.name, `a matrix of ${array.shape.join(' × ')}`);
    return seriesIn(path, array);
  };
  const pick = (wanted: string): Numbers[] => {
    const [, stem = '', number] = /^(?:(.+):)?(\d+)$/.exec(wanted) ?? [];
    const whole = arrayNamed(arrays, wanted);
    if (whole) return seriesOf(whole);
    const array = number && (stem ? arrayNamed(arrays, stem) : long.length === 1 && long[0]);
    const column = array && seriesOf(array)[Number(number) - 1];
    if (column) return [column];
    const all =
      long[0]?.name === ''
        ? `one array of ${long[0].shape.join(' × ')}, whose columns are numbered from 1`
        : arraysText(arrays);
    throw choose(request, `has no ${number ? 'column' : 'array'} ${quoted(wanted)}`, all, long[0]?.name);
  };
  if (!columns && long.length > 1)
    throw choose(request, 'holds several arrays', arraysText(arrays), long[0].name);
  const read = columns ? columns.flatMap(pick) : seriesOf(long[0]);
  // An array saved from an oscilloscope often has the time as its first column.
  const timed = !columns && read.length > 1 && isEven(read[0]);
  const channels = timed ? read.slice(1) : read;
  const names = (columns ?? [long[0].name]).filter(Boolean).map(shownName);
  const size = `${channels.length > 1 ? `${channels.length} × ` : ''}${counted(channels[0]?.length ?? 0, 'value')}`;
  return {
    channels,
    sampleRate: sampleRate ?? rateAmong(arrays),
    reading: `read ${size}${names.length > 0 ? ` from ${names.join(', ')}` : ''}${timed ? '; left out column 1, which rises evenly' : ''}.`,
  };
}

async function anySeries(request: SeriesRequest, signal?: AbortSignal): Promise<Channels> {
  const { path } = request;
  const file = await open(path);
  try {
    const { size } = await file.stat();
    if (size > MAX_RECORDING_BYTES)
      throw new InputError(`${path} is larger than the limit of 2 GB. Save a part of it.`);
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    const head = buffer.subarray(0, bytesRead);
    const reader = arrayReader(head);
    return reader
      ? ofArrays(await reader(await readFile(path, { signal }), path), request)
      : await ofTable(request, head, size, signal);
  } finally {
    await file.close();
  }
}

export async function readSeries(request: SeriesRequest, signal?: AbortSignal): Promise<Channels> {
  const series = await anySeries(request, signal).catch((error) => {
    throw isAbort(error) ? error : unreadable(request.path, error);
  });
  const { channels } = series;
  if (!(channels[0]?.length > 0)) throw new InputError(`${request.path} holds no samples.`);
  if (channels.some(({ length }) => length !== channels[0].length))
    throw new InputError(
      `${request.path}: the arrays chosen differ in length, with ${channels.map(({ length }) => length).join(' and ')} values.`,
    );
  for (const channel of channels) {
    if (!(channel instanceof Float32Array || channel instanceof Float64Array)) continue;
    for (let i = 0; i < channel.length; i++)
      if (!Number.isFinite(channel[i]))
        throw new InputError(
          `${request.path}: value ${i + 1} is ${channel[i]}. An oscilloscope writes that where the trace left its screen: record again, with a wider range.`,
        );
  }
  return series;
}
