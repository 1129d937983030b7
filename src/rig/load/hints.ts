import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import type { Fault } from '../../base/check.js';
import { rigFileSchema } from '../schema.js';

interface Shape {
  properties?: Record<string, Shape>;
  anyOf?: Shape[];
  items?: Shape;
}

/** The choice that a word is most likely a slip for, if any is close. */
export function nearest(word: string, choices: readonly string[]): string | undefined {
  const folded = word
    .slice(0, 100)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s_-]/g, '');
  const [best] = choices
    .map((choice) => {
      const target = choice.toLowerCase().replace(/-/g, '');
      // Leaving off a unit, as in "bandwidth", is a slip too.
      const begins = folded.length >= 3 && (target.startsWith(folded) || folded.startsWith(target));
      return { choice, slips: Math.min(distance(folded, target), begins ? 1.5 : Infinity) };
    })
    .sort((a, b) => a.slips - b.slips);
  return best && best.slips <= Math.max(folded.length > 3 ? 2 : 1, folded.length / 4)
    ? best.choice
    : undefined;
}

/** The path of every key under a part of the schema, passing through lists. */
function keyPaths({ properties = {}, anyOf = [], items }: Shape): string[][] {
  const own = Object.entries(properties).flatMap(([key, shape]) => [
    [key],
    ...keyPaths(shape).map((path) => [key, ...path]),
  ]);
  return [...own, ...[...anyOf, items ?? []].flat().flatMap(keyPaths)];
}

function keyHint(path: Fault['path']): string {
  const keys = path.filter((key) => typeof key === 'string');
  const [key, parent] = [keys[keys.length - 1], keys.slice(0, -1).join('.')];
  const known = keyPaths(z.toJSONSchema(rigFileSchema, { io: 'input' }) as Shape).sort(
    (a, b) => a.length - b.length,
  );
  const siblings = [
    ...new Set(
      known.filter((one) => one.slice(0, -1).join('.') === parent).map((one) => one[one.length - 1]),
    ),
  ];
  const elsewhere = known.find((one) => one.at(-1) === key);
  const near = nearest(key, siblings);
  if (elsewhere && !(near && distance(near, key) === 1))
    return `It belongs ${elsewhere.length > 1 ? `under ${elsewhere.slice(0, -1).join('.')}` : 'at the top level'}; check the indentation.`;
  return near
    ? `Did you mean ${near}?`
    : `The keys here are ${siblings.filter((one) => one !== '$schema').join(', ')}.`;
}

/** A schema's fault, with the likely mend. */
export function hintFor({ path, cause }: Fault, rig: unknown): Fault {
  const value = path.reduce((parent, key) => Object(parent)[key], rig);
  const hinted = (hint?: string): Fault => ({ path, cause: hint ? `${cause}. ${hint}` : cause });
  if (cause === 'is not a known key') return hinted(keyHint(path));
  if (value === null && path.length > 0) return { path, cause: 'has no value. Give it one, or leave it out' };
  const key = path.join('.');
  const choices =
    key === 'driver'
      ? rigFileSchema.shape.driver.options
      : key === 'adc'
        ? rigFileSchema.shape.adc.unwrap().options
        : [];
  if (value === undefined)
    return hinted(choices.length > 0 ? `Give one of ${choices.join(', ')}` : undefined);
  if (typeof value !== 'string') return { path, cause };
  const meant = nearest(value, choices);
  if (meant) return hinted(`Did you mean ${meant}?`);
  if (/\.(?:csv|tsv|txt|dat|xlsx)$/i.test(value)) return hinted('For a table, write { file: NAME }');
  if (cause.startsWith('must be a list')) return hinted('Write it as [1, 2, 3]');
  return hinted(
    /^[-−+]?\d/.test(value) ? 'Write it bare: a decimal point, and no quotes, units or commas' : undefined,
  );
}
