import { stat } from 'node:fs/promises';
import { MAX_FILE_BYTES } from '../../base/limits.js';
import { readText } from '../../files/text.js';
import { rigFileSchema } from '../schema.js';

/** Keys that files of every kind have. */
const COMMON_KEYS = ['$schema', 'name', 'description'];

/** Undefined for JSON that is not a set of keys. */
function topKeys(text: string, json: boolean): string[] | undefined {
  if (!json) return text.match(/^[\w$-]+(?=:)/gm) ?? [];
  const value: unknown = JSON.parse(text);
  return typeof value === 'object' && value !== null && !Array.isArray(value)
    ? Object.keys(value)
    : undefined;
}

/** Whether a YAML or JSON file is plainly something else, such as an export. A rig file with faults is not. */
export async function isForeign(path: string): Promise<boolean> {
  try {
    if ((await stat(path)).size > MAX_FILE_BYTES) return true;
    const keys = topKeys(await readText(path), /\.json$/i.test(path))?.filter(
      (key) => !COMMON_KEYS.includes(key),
    );
    if (!keys) return true;
    if (keys.includes('driver') && keys.includes('leds')) return false;
    return 2 * keys.filter((key) => Object.hasOwn(rigFileSchema.shape, key)).length < keys.length;
  } catch {
    // Loading it will name the fault.
    return false;
  }
}
