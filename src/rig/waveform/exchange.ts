/** One exchange with the instruments: a file goes out, and a recording comes back, by a command or by hand. */

import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rename, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CabmError } from '../../base/errors.js';
import type { Numbers } from '../../files/arrays/array.js';
import { counted } from '../../files/reading.js';
import { readSeries } from '../../files/recording/series.js';
import { runCommand } from './command.js';
import { BadRecording } from './faults.js';
import type { WaveformConfig } from './schema.js';

/** A block, and what is to be made of its recording. */
export interface Exchange<Result> {
  write(path: string): Promise<void>;
  /** Throws `BadRecording`. */
  decode(channels: Numbers[]): Promise<Result>;
  photodiodes: number;
  signal: AbortSignal;
  say(message: string): void;
}

const FOLDER = 'blocks';
// A file that stays the same from one look to the next is read.
const LOOK_MS = 400;

async function decoded<Result>(
  path: string,
  config: WaveformConfig,
  { decode, photodiodes, signal }: Exchange<Result>,
): Promise<Result> {
  try {
    if ((await stat(path)).size === 0) throw new BadRecording('is empty: the file has no bytes.');
    const { channels } = await readSeries(
      { path, columns: config.columns?.map(String), count: photodiodes, flag: 'waveform.columns:' },
      signal,
    );
    if (channels.length !== photodiodes)
      throw new BadRecording(
        `has ${counted(channels.length, 'column')}, but photodiodes is ${photodiodes}. Save a column for each, or choose them with waveform.columns.`,
      );
    return await decode(channels);
  } catch (error) {
    if (error instanceof BadRecording) throw new CabmError(`The recording ${error.message}`);
    if (error instanceof CabmError) throw new CabmError(error.message.replaceAll(path, 'The recording'));
    throw error;
  }
}

/** The files are new each time, so an old recording cannot be taken for this one. */
async function byCommand<Result>(
  command: string[],
  config: WaveformConfig,
  exchange: Exchange<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'cabm-block-'));
  const [sent, recording] = ['sent', 'recording'].map((name) => join(folder, `${name}.${config.format}`));
  try {
    await exchange.write(sent);
    exchange.signal.throwIfAborted();
    await runCommand([...command, sent, recording], config, exchange.signal);
    if (!existsSync(recording))
      throw new CabmError(
        `The command ${command[0]} wrote no recording. It must save one at the path that is its last argument.`,
      );
    return await decoded(recording, config, exchange);
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
  }
}

/** The files are numbered on from any that are there, and none is deleted. A bad recording may be replaced. */
async function byHand<Result>(config: WaveformConfig, exchange: Exchange<Result>): Promise<Result> {
  const { signal, say } = exchange;
  const { format, timeoutSeconds = Infinity } = config;
  const folder = join(config.folder, FOLDER);
  await mkdir(folder, { recursive: true });
  const last = (await readdir(folder)).reduce(
    (most, name) => Math.max(most, Number(/^(?:sent|recording)-(\d+)\./.exec(name)?.[1] ?? 0)),
    0,
  );
  const [sent, recording] = ['sent', 'recording'].map((name) =>
    join(folder, `${name}-${String(last + 1).padStart(4, '0')}.${format}`),
  );
  const draft = join(folder, `.draft-${process.pid}`);
  await exchange.write(draft);
  await rename(draft, sent);
  say(`Play ${sent} at ${config.sendRate} samples a second, and save the recording as ${recording}`);
  const endMs = performance.now() + 1000 * timeoutSeconds;
  let [seen, tried, fault] = ['', '', ''];
  while (performance.now() < endMs) {
    await sleep(LOOK_MS, undefined, { signal });
    const now = await stat(recording).then(
      ({ size, mtimeMs }) => `${size} ${mtimeMs}`,
      () => '',
    );
    if (now && now === seen && now !== tried) {
      tried = now;
      try {
        return await decoded(recording, config, exchange);
      } catch (error) {
        if (!(error instanceof CabmError)) throw error;
        fault = error.message;
        say(`${fault} Waiting for ${recording} to be finished, or saved again.`);
      }
    }
    seen = now;
  }
  throw new CabmError(fault || `${recording} did not appear within ${timeoutSeconds} s.`);
}

export function exchangeBlock<Result>(config: WaveformConfig, exchange: Exchange<Result>): Promise<Result> {
  return config.command ? byCommand(config.command, config, exchange) : byHand(config, exchange);
}
