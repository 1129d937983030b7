import { InputError } from '../base/errors.js';
import { roomGains } from '../link/lambertian.js';

type Flags = Record<string, unknown>;

async function gainsOfRoom(rig: string): Promise<number[]> {
  const { loadRig, roomOf } = await import('../rig/load/load.js');
  const { config } = await loadRig(rig);
  const room = roomOf(config);
  if (!room) throw new InputError(`${rig} has no room. Add one to the rig file, or use --gains.`);
  return roomGains(room);
}

/** Replaces --gains-file, --column and --room with the gains that they give. Readers load only if used. */
export async function readGainFlags({ gainsFile, column, room, ...flags }: Flags): Promise<Flags> {
  if ([flags.gains, gainsFile, room].filter((source) => source !== undefined).length > 1) {
    throw new InputError('Give only one of --gains, --gains-file and --room.');
  }
  if (typeof gainsFile === 'string') {
    const { readGains } = await import('../files/gains.js');
    return { ...flags, gains: await readGains(gainsFile, column as string | undefined) };
  }
  if (column !== undefined) throw new InputError('--column names a column of --gains-file. Give that too.');
  return typeof room === 'string' ? { ...flags, gains: await gainsOfRoom(room) } : flags;
}

/** As `readGainFlags`, for a command that cannot do without gains. */
export async function requireGainFlags(flags: Flags): Promise<Flags> {
  const read = await readGainFlags(flags);
  if (read.gains) return read;
  throw new InputError('There are no gains. Give --gains A,B,…, --gains-file FILE or --room RIG.');
}
