import { InputError } from '../base/errors.js';
import type { TableOptions } from '../files/request.js';
import { roomGains } from '../link/lambertian.js';
import { printable } from '../report/table.js';
import type { RigConfig } from '../rig/schema.js';

type Flags = Record<string, unknown>;

const PAPER_NOISE_USED = "The noise is the paper's −104 dBm";

/** The flags that put a model's own noise in the units of its room, where an intensity of 1 is full drive. */
async function ownNoise(
  { optics, leds, adc }: RigConfig,
  gains: number[],
  takesPeak: boolean,
): Promise<string | undefined> {
  if (!optics?.room || optics.sigma === 0) return undefined;
  const [{ Scene }, { ADC_BITS }] = await Promise.all([
    import('../rig/optics/scene.js'),
    import('../rig/schema.js'),
  ]);
  const countsPerGain =
    Math.max(...new Scene(optics, leds, 2 ** ADC_BITS[adc] - 1).gains) / Math.max(...gains);
  if (!(countsPerGain > 0)) return undefined;
  const noise = ((optics.sigma / countsPerGain) ** 2).toExponential(3);
  const varsigma = Number((optics.varsigma * Math.sqrt(countsPerGain)).toPrecision(4));
  if (!takesPeak) return `--noise ${noise}`;
  return `--noise ${noise}${varsigma > 0 ? ` --varsigma ${varsigma}` : ''} --peak 1`;
}

async function gainsOfRoom(rig: string, { noise }: Flags, takesPeak: boolean): Promise<number[]> {
  const [{ loadRigAloud }, { roomOf }] = await Promise.all([
    import('./load-rig.js'),
    import('../rig/load/load.js'),
  ]);
  const config = await loadRigAloud(rig);
  const room = roomOf(config);
  if (!room) throw new InputError(`${rig} has no room. Add one to the rig file, or use --gains.`);
  const gains = roomGains(room);
  if (noise !== undefined) return gains;
  const own = config.room ? undefined : await ownNoise(config, gains, takesPeak);
  console.error(
    own
      ? `Warning: ${PAPER_NOISE_USED}, not the rig's sigma of ${config.optics?.sigma} counts. For the rig's own, with a power of 1 as full drive, add ${own}`
      : `Warning: ${PAPER_NOISE_USED}. For the rig's own, run cabm calibrate, and give its gains as --gains and the square of its sigma as --noise.`,
  );
  return gains;
}

async function gainsOfFile(path: string, options: TableOptions): Promise<Flags> {
  const { readChannel } = await import('../files/gains/gains.js');
  const { channel, reading } = await readChannel({ ...options, path, flags: true });
  console.error(printable(`${path}: ${reading}`));
  return channel.length === 1 ? { gains: channel[0] } : { channel };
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
  if (typeof room === 'string') return { ...flags, gains: await gainsOfRoom(room, flags, takesPeak) };
  return typeof gainsFile === 'string' ? { ...flags, ...(await gainsOfFile(gainsFile, options)) } : flags;
}

/** As `readGainFlags`, for a command that cannot do without gains. */
export async function requireGainFlags(flags: Flags): Promise<Flags> {
  const read = await readGainFlags(flags, true);
  if (read.gains || read.channel) return read;
  throw new InputError('There are no gains. Give --gains A,B,…, --gains-file FILE or --room RIG.');
}
