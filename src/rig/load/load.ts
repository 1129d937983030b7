import { readdir, stat } from 'node:fs/promises';
import { dirname, join, parse, resolve } from 'node:path';
import { check, type Fault, pathName } from '../../base/check.js';
import { codeOf, InputError, messageOf, NotFoundError } from '../../base/errors.js';
import { packagePath } from '../../base/package.js';
import { decodeText, readBytes } from '../../files/text.js';
import type { RigRoom } from '../optics/schema.js';
import { type RigConfig, rigFileSchema } from '../schema.js';
import { rigFaults } from './checks.js';
import { isForeign } from './foreign.js';
import { hintFor, nearest } from './hints.js';
import { faintLight } from './scale.js';
import { readOptics } from './tables.js';
import { parseYaml } from './yaml.js';

export interface ListedRig {
  name: string;
  path: string;
  shipped: boolean;
}

export interface LoadedRig {
  config: RigConfig;
  /** The rig file as written. */
  text?: string;
  /** A line for each table that was read, and for anything assumed of the rig file. Missing if there are none. */
  readings?: string[];
}

/** Where a rig's settings came from. */
interface Origin {
  name: string;
  folder: string;
  readings?: string[];
  /** What goes before a message about the setting at this path. */
  where(path: Fault['path']): string;
}

const RIG_FILE = /^(?!\.|(?:package(?:-lock)?|tsconfig)\.json$).+(?<!\.schema)\.(?:ya?ml|json)$/i;
const ENCODING_KEY = /^(?:encoding|[ \t]{0,4}"encoding")[ \t]*:[ \t]*["']?([\w-]+)/m;

async function rigOf(value: unknown, { name, folder, readings = [], where }: Origin): Promise<LoadedRig> {
  const word = ({ path, cause }: Fault): string =>
    `${where(path)}${pathName(path) || 'A rig'} ${cause}${/[.?]$/.test(cause) ? '' : '.'}`;
  const refuse = (fault: Fault): never => {
    throw new InputError(word(fault), fault.path.filter((key) => typeof key === 'string').join('.'));
  };
  const {
    $schema: _,
    encoding: _encoding,
    optics,
    waveform,
    ...file
  } = check(rigFileSchema, value, (fault) => word(hintFor(fault, value)));
  // The schema takes a number for a name, and with it anything else that can be turned into text.
  const written = (value as { name?: unknown }).name ?? '';
  if (typeof written === 'object' || /\p{Cc}/u.test(String(written).trim()))
    refuse({ path: ['name'], cause: 'must be one line of plain text' });
  const config: RigConfig = { ...file, name: String(written).trim() || name };
  if (waveform) config.waveform = { ...waveform, folder: resolve(folder, waveform.folder ?? '') };
  const tables = optics && (await readOptics(optics, { folder, leds: file.leds }, refuse));
  if (tables) config.optics = tables.optics;
  for (const fault of rigFaults(config)) refuse(fault);
  const faint = faintLight(config);
  if (faint?.fatal) refuse(faint);
  const all = [...readings, ...(tables?.readings ?? []), ...(faint ? [word(faint)] : [])];
  return all.length > 0 ? { config, readings: all } : { config };
}

/** Checks a rig given as an object, and reads its table files from `folder`. */
export function describedRig(value: unknown, folder = '.'): Promise<LoadedRig> {
  return rigOf(value, { name: 'rig', folder, where: () => '' });
}

export async function parseRig(value: unknown, folder?: string): Promise<RigConfig> {
  return (await describedRig(value, folder)).config;
}

async function isFile(path: string): Promise<boolean> {
  return (await stat(path).catch(() => undefined))?.isDirectory() === false;
}

async function rigsIn(folder: string, shipped: boolean): Promise<ListedRig[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    const cause = { ENOENT: 'does not exist', ENOTDIR: 'is a file' }[codeOf(error) ?? ''];
    throw new InputError(`The folder of rigs ${folder} ${cause ?? `cannot be read: ${messageOf(error)}`}.`);
  });
  const rigs: ListedRig[] = [];
  for (const file of names.filter((name) => RIG_FILE.test(name)).sort()) {
    const path = join(folder, file);
    if ((await isFile(path)) && (shipped || !(await isForeign(path))))
      rigs.push({ name: parse(file).name, path, shipped });
  }
  return rigs;
}

/** The shipped rigs and those in a folder, by file name. A rig in the folder hides a shipped one of its name. */
export async function listRigs(folder?: string): Promise<ListedRig[]> {
  const own = folder === undefined ? [] : await rigsIn(folder, false);
  const all = [...(await rigsIn(packagePath('rigs'), true)), ...own];
  return [...new Map(all.map((rig) => [rig.name, rig])).values()].sort((a, b) =>
    a.name.localeCompare(b.name, 'en'),
  );
}

async function locate(nameOrPath: string): Promise<string> {
  if (await isFile(nameOrPath)) return nameOrPath;
  const shipped = await listRigs();
  const found = shipped.find(({ name }) => name === nameOrPath);
  if (found) return found.path;
  // Whatever else is there, such as a folder, is for the reader to name.
  if (await stat(nameOrPath).then(Boolean, (error: unknown) => codeOf(error) === 'EACCES')) return nameOrPath;
  const names = shipped.map(({ name }) => name);
  const meant = (await isFile(`${nameOrPath}.yaml`))
    ? `${nameOrPath}.yaml`
    : nearest(parse(nameOrPath).name, names);
  throw new NotFoundError(
    `There is no rig file or shipped rig "${nameOrPath}".${meant ? ` Did you mean ${meant}?` : ''} The shipped rigs are ${names.join(', ')}.`,
    'rig',
  );
}

/** Loads a rig file, or a shipped rig by name. */
export async function loadRig(nameOrPath: string): Promise<LoadedRig & { text: string }> {
  const path = await locate(nameOrPath);
  const bytes = await readBytes(path);
  // The key is ASCII in every code page, so it can be read before the rest.
  const encoding = ENCODING_KEY.exec(bytes.toString('latin1'))?.[1];
  const { text, guessed } = decodeText(bytes, path, { encoding });
  const readings = guessed
    ? [
        `${parse(path).base} is not Unicode: assumed the encoding ${guessed}. If its text is garbled, save it as UTF-8 or add an encoding key.`,
      ]
    : [];
  const { value, where } = parseYaml(text, path);
  return {
    ...(await rigOf(value, { name: parse(path).name, folder: dirname(path), readings, where })),
    text,
  };
}

/** Where a rig's LEDs are, if its file says. A virtual rig may not have `room`, and a real one's overrides its model's. */
export function roomOf({ room, optics }: RigConfig): RigRoom | undefined {
  return room ?? optics?.room;
}
