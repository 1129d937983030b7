import { isAbsolute, join } from 'node:path';
import { type Fault, pathName } from '../../base/check.js';
import { InputError } from '../../base/errors.js';
import { mean } from '../../base/numbers.js';
import type { Along } from '../../files/pairs/pairs.js';
import type { TableRequest } from '../../files/request.js';
import { FULL_DRIVE } from '../optics/led-curve.js';
import type { CurveConfig, FlickerConfig, OpticsConfig, OpticsFile, Pairs } from '../optics/schema.js';
import type { TableFile } from '../optics/table-file.js';

type Refuse = (fault: Fault) => never;
type CurveFile = Exclude<OpticsFile['curve'], unknown[] | undefined>;

const MAX_PAIRS = 2000;
/** The lamp model repeats the first mains cycle; a little more is kept to close it. */
const KEPT_CYCLES = 1.1;
const MIN_STEPS_PER_CYCLE = 4;

/** Averages runs of neighbours into at most `MAX_PAIRS` pairs. The outer runs move to the ends, to keep the span. */
function thinned(pairs: Pairs): Pairs {
  if (pairs.length <= MAX_PAIRS) return pairs;
  const size = Math.ceil(pairs.length / MAX_PAIRS);
  const means = Array.from({ length: Math.ceil(pairs.length / size) }, (_, i): [number, number] => {
    const run = pairs.slice(i * size, (i + 1) * size);
    const [x, y] = [0, 1].map((side) => Number(mean(run.map((pair) => pair[side])).toPrecision(10)));
    return [x, y];
  });
  means[0][0] = pairs[0][0];
  means[means.length - 1][0] = pairs[pairs.length - 1][0];
  return means;
}

function checkedCurve(pairs: Pairs, refuse: (cause: string) => never, remark: (done: string) => void): Pairs {
  const readings = new Map<number, number[]>();
  for (const [drive, light] of pairs) if (!readings.get(drive)?.push(light)) readings.set(drive, [light]);
  let table = [...readings]
    .map(([drive, lights]): [number, number] => [drive, mean(lights)])
    .sort((a, b) => a[0] - b[0]);
  if (table.length < pairs.length) remark('averaged the readings at each drive');
  // A photodiode's current is negative, as a meter reads it.
  if (table[table.length - 1][1] < -Math.abs(table[0][1])) {
    table = table.map(([drive, light]) => [drive, 0 - light]);
    remark('turned the sign of the light');
  }
  const [[leastDrive, leastLight], [, fullLight]] = [table[0], table[table.length - 1]];
  if (table.length < 2) refuse(`has only one drive, ${leastDrive}. Give the light at two or more`);
  if (leastDrive < 0) refuse(`has the negative drive ${leastDrive}. Drives run up from 0`);
  if (fullLight <= (leastDrive === 0 ? leastLight : Math.max(0, leastLight)))
    refuse(`shows no light: it reads ${fullLight} at the highest drive and ${leastLight} at the lowest`);
  // A 12-bit DAC's every code is kept as measured.
  return table.length > FULL_DRIVE + 1 ? thinned(table) : table;
}

function checkedWaveform(pairs: Pairs, mainsHz: number, refuse: (cause: string) => never): Pairs {
  const late = pairs.findIndex(([seconds], i) => seconds <= pairs[i - 1]?.[0]);
  if (late >= 0) refuse(`must rise in time, but ${pairs[late][0]} s follows ${pairs[late - 1][0]} s`);
  const timed: Pairs = pairs.map(([seconds, light]) => [seconds - pairs[0][0], light]);
  const [span] = timed[timed.length - 1];
  const ms = (seconds: number): string => `${Number((seconds * 1000).toPrecision(4))} ms`;
  if (span * mainsHz < 1 - 1e-6)
    refuse(
      `spans ${ms(span)}, but one cycle of ${mainsHz} Hz mains lasts ${ms(1 / mainsHz)}. Record for longer, or correct mainsHz`,
    );
  const end = timed.findIndex(([seconds]) => seconds * mainsHz >= KEPT_CYCLES);
  const kept = end < 0 ? timed : timed.slice(0, end + 1);
  if (kept.length <= MIN_STEPS_PER_CYCLE && timed[1][0] * mainsHz > 1 / MIN_STEPS_PER_CYCLE)
    refuse(
      `has readings ${ms(timed[1][0])} apart, too far to show flicker. Times must be in seconds, unless a table file's header or unit says otherwise`,
    );
  if (kept.every(([, light]) => light === kept[0][1]))
    refuse('does not vary in its first mains cycle. For steady light, use optics.ambient');
  return thinned(kept);
}

/** The keys of a table file that mean nothing for each kind of table. */
const UNUSED_KEYS = { gains: ['xColumn', 'unit'], drive: ['unit'], time: [] } as const;

/**
 * `optics` with its tables read in from `folder`, checked, and cut to a size fit to store with each run.
 * `readings` has a line for each table, of what was read and what was left out.
 */
export async function readOptics(
  { gains, channel, curve, flicker, ...rest }: OpticsFile,
  { folder, leds }: { folder: string; leds: number },
  refuse: Refuse,
): Promise<{ optics: OpticsConfig; readings: string[] }> {
  const readings: string[] = [];

  async function table<T extends { reading: string }>(
    { file, ...options }: TableFile,
    path: Fault['path'],
    kind: keyof typeof UNUSED_KEYS,
    read: (request: TableRequest) => Promise<T>,
  ): Promise<T> {
    for (const key of UNUSED_KEYS[kind])
      if (key in options)
        refuse({ path: [...path, key], cause: 'does not apply to this kind of table. Remove it' });
    // A rig file written on Windows should load anywhere.
    const name = file.replaceAll('\\', '/');
    const result = await read({ ...options, leds, path: isAbsolute(name) ? name : join(folder, name) }).catch(
      (error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        return refuse({ path, cause: `cannot be read. ${error.message}` });
      },
    );
    readings.push(`${file}, for ${pathName(path)}: ${result.reading}`);
    return result;
  }

  async function pairsAt(source: Pairs | TableFile, path: Fault['path'], along: Along): Promise<Pairs> {
    if (Array.isArray(source)) return source;
    const { readPairs } = await import('../../files/pairs/pairs.js');
    return (await table(source, path, along, (request) => readPairs(request, along))).pairs;
  }

  async function channelAt(source: number[][] | TableFile, path: Fault['path']): Promise<number[][]> {
    if (Array.isArray(source)) return source;
    const { readChannel } = await import('../../files/gains/gains.js');
    return (await table(source, path, 'gains', readChannel)).channel;
  }

  async function gainsAt(source: number[] | TableFile): Promise<number[]> {
    if (Array.isArray(source)) return source;
    const path = ['optics', 'gains'];
    const rows = await channelAt(source, path);
    if (rows.length > 1)
      refuse({
        path,
        cause: `is for one photodiode, but ${rows.length} were chosen from ${source.file}. Choose one, or use optics.channel`,
      });
    return rows[0];
  }

  async function curveAt({ table: source, ...shape }: CurveFile, at: number[]): Promise<CurveConfig> {
    if (!source) return shape;
    const path = ['optics', 'curve', ...at, 'table'];
    const remark = (done: string): void => {
      if (!Array.isArray(source)) readings.push(`${readings.pop()?.slice(0, -1)}; ${done}.`);
    };
    return {
      table: checkedCurve(await pairsAt(source, path, 'drive'), (cause) => refuse({ path, cause }), remark),
    };
  }

  async function lampOf({ waveform, ...lamp }: NonNullable<OpticsFile['flicker']>): Promise<FlickerConfig> {
    if (!waveform) return lamp;
    const path = ['optics', 'flicker', 'waveform'];
    const pairs = await pairsAt(waveform, path, 'time');
    return { ...lamp, waveform: checkedWaveform(pairs, lamp.mainsHz, (cause) => refuse({ path, cause })) };
  }

  const optics: OpticsConfig = rest;
  if (gains) optics.gains = await gainsAt(gains);
  if (channel) optics.channel = await channelAt(channel, ['optics', 'channel']);
  if (Array.isArray(curve)) {
    optics.curve = [];
    for (const [led, own] of curve.entries()) optics.curve.push(await curveAt(own, [led]));
  } else if (curve) optics.curve = await curveAt(curve, []);
  if (flicker) optics.flicker = await lampOf(flicker);
  return { optics, readings };
}
