import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import { packagePath } from '../../base/package.js';

const PROTOCOL_FILE = /^(?:check|player|protocol|queue|reply|settings)\.[ch]$/;
const SKETCH_NAME = /^\w[\w.-]{0,62}$/;

/** Writes the PWM board's sketch, with the protocol's files beside it. A file that has been edited needs `force`. */
export async function writeSketch(
  folder: string,
  force = false,
): Promise<{ sketch: string; files: string[] }> {
  const name = basename(resolve(folder));
  if (!SKETCH_NAME.test(name))
    throw new InputError(
      `The Arduino IDE cannot open a folder named "${name}". Use only letters, digits, dashes and underscores, as in --out cabm`,
      'out',
    );
  const [shared, own] = ['firmware', 'firmware/sketch'].map(packagePath);
  const sources = [
    ...(await readdir(own)).map((file) => join(own, file)),
    ...(await readdir(shared)).filter((file) => PROTOCOL_FILE.test(file)).map((file) => join(shared, file)),
  ];
  const files = new Map<string, string>();
  for (const source of sources) files.set(join(folder, basename(source)), await readFile(source, 'utf8'));
  if (name.toLowerCase() !== 'cabm')
    files.set(
      join(folder, `${name}.ino`),
      '// The IDE needs a file with the name of its folder. The sketch is cabm.ino.\n',
    );
  for (const [path, text] of files)
    if (!force && existsSync(path) && (await readFile(path, 'utf8')) !== text)
      throw new InputError(
        `${path} already exists, and differs. Name another folder, or add --force to replace it.`,
        'out',
      );
  await mkdir(folder, { recursive: true });
  for (const [path, text] of files) await writeFile(path, text);
  return { sketch: join(folder, 'cabm.ino'), files: [...files.keys()] };
}
