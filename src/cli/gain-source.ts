import { InputError } from '../base/errors.js';
import type { TableOptions } from '../files/request.js';
import { printable } from '../report/table.js';
import { readDesignFlags } from './design-source.js';

type Flags = Record<string, unknown>;

const asFlags = (channel: number[][]): Flags => (channel.length === 1 ? { gains: channel[0] } : { channel });

async function gainsOfRoom(rig: string, { noise }: Flags, takesPeak: boolean): Promise<Flags> {
  const { readRoom } = await import('./room-source.js');
  const { channel, noiseAdvice } = await readRoom(rig, takesPeak);
  if (noise === undefined) console.error(`Warning: The noise is the paper's −104 dBm${noiseAdvice}`);
  return asFlags(channel);
}

async function gainsOfFile(path: string, options: TableOptions): Promise<Flags> {
  const { readChannel } = await import('../files/gains/gains.js');
  const { channel, reading } = await readChannel({ ...options, path, flags: true });
  console.error(printable(`${path}: ${reading}`));
  return asFlags(channel);
}

/** Replaces --gains-file with its options, and --room, by the gains or channel that they give. Readers load only if used. */
export async function readGainFlags(all: Flags, takesPeak = false): Promise<Flags> {
  const { gainsFile, column, row, sheet, decimal, encoding, room, ...flags } = all;
  if ([flags.gains, flags.channel, gainsFile, room].filter((source) => source !== undefined).length > 1)
    throw new InputError('Give only one of --gains, --channel, --gains-file and --room.');
  const options = { column, row, sheet, decimal, encoding } as TableOptions;
  const [stray] = Object.entries(options).find(([, value]) => value !== undefined) ?? [];
  if (stray && gainsFile === undefined)
    throw new InputError(`--${stray} is for the table of --gains-file. Give that too.`);
  if (typeof room === 'string') return { ...flags, ...(await gainsOfRoom(room, flags, takesPeak)) };
  return typeof gainsFile === 'string' ? { ...flags, ...(await gainsOfFile(gainsFile, options)) } : flags;
}

/** As `readGainFlags`, for a command that cannot do without gains. */
export async function requireGainFlags(flags: Flags): Promise<Flags> {
  const read = await readGainFlags(await readDesignFlags(flags), true);
  if (read.gains || read.channel) return read;
  throw new InputError('There are no gains. Give --gains A,B,…, --gains-file FILE or --room RIG.');
}
