/** Settings may be spelt as the command line's flags are. The schemas see only their JSON form. */

import type { z } from 'zod';
import { InputError, messageOf } from '../base/errors.js';
import { parsePowers, parseWatts } from '../base/power.js';
import {
  parseChannel,
  parseList,
  parseNumber,
  parseNumbers,
  parseSwitch,
  parseWords,
} from '../base/values.js';
import { jsonSchemaOf } from './input.js';

type Field = z.core.JSONSchema.JSONSchema;
type Parse = (text: string) => unknown;

/** The settings that may be in dBm or dBFS. */
const POWERS = ['power', 'noise', 'peak'];

/** How to read a field from text, unless text is what it holds. */
function parserOf(key: string, field: Field): Parse | undefined {
  const forms = (field.anyOf ?? [field]) as Field[];
  const { type, items } =
    forms.find((form) => form.type === 'string' && !form.enum) ??
    forms.find((form) => form.type === 'array') ??
    forms[0];
  const power = POWERS.includes(key);
  if (type === 'boolean')
    return (text) => (text === 'true' || text === 'false' ? text === 'true' : parseSwitch(text));
  if (type === 'number' || type === 'integer') return power ? parseWatts : parseNumber;
  if (type !== 'array') return undefined;
  const item = (items as Field | undefined)?.type;
  if (item === 'array') return parseChannel;
  if (item === 'number' || item === 'integer') return power ? parsePowers : parseNumbers;
  return key === 'scheme' ? parseWords : parseList;
}

/** Makes a reader that turns `"max-symbols": "1e5"` into `maxSymbols: 100000`, and leaves JSON's own forms alone. */
export function spellingReader(schema: z.ZodType): (body: unknown) => unknown {
  const fields = new Map(Object.entries(jsonSchemaOf(schema).properties ?? {}) as [string, Field][]);
  const readValue = (key: string, value: unknown): unknown => {
    const field = fields.get(key);
    if (typeof value === 'number' && field?.type === 'array') return [value];
    const parse = field && typeof value === 'string' ? parserOf(key, field) : undefined;
    try {
      return parse ? parse(String(value)) : value;
    } catch (error) {
      throw new InputError(`${key} cannot be read. ${messageOf(error)}`, key);
    }
  };
  return (body) => {
    if (typeof body !== 'object' || body === null || Array.isArray(body)) return body;
    const read = new Map<string, unknown>();
    for (const [written, value] of Object.entries(body)) {
      const camel = written.replace(/^--/, '').replace(/-([a-z])/g, (_, letter) => letter.toUpperCase());
      const key = fields.has(camel) ? camel : written;
      if (read.has(key)) throw new InputError(`${key} is given twice. Keep one.`, key);
      read.set(key, readValue(key, value));
    }
    return Object.fromEntries(read);
  };
}
