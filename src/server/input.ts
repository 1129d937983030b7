/** From the text of a request to values that a schema can check. */
import { z } from 'zod';
import { InputError, messageOf } from '../base/errors.js';

const MOST_VALUES = { usual: 10_000, bulky: 200_000 };
const MOST_DEPTH = 8;

/** The schemas word a fault for every value, which for a megabyte of them would hold up the server. */
function checkSize(body: unknown, most: number): void {
  let count = 0;
  const visit = (value: unknown, depth: number): void => {
    if (++count > most) throw new InputError(`The body holds more than the limit of ${most} values.`);
    if (depth > MOST_DEPTH)
      throw new InputError(`The body is nested deeper than the limit of ${MOST_DEPTH} levels.`);
    if (typeof value === 'object' && value !== null)
      for (const inner of Object.values(value)) visit(inner, depth + 1);
  };
  visit(body, 0);
}

/** No body means no settings. */
export function parseBody(bytes: Buffer | undefined, contentType = '', bulky = false): unknown {
  if (!bytes?.length) return {};
  if (!/^application\/json\s*(;|$)/i.test(contentType))
    throw new InputError('The body must be JSON, sent with Content-Type: application/json.');
  let body: unknown;
  try {
    body = JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  } catch (error) {
    throw new InputError(`The body is not JSON in UTF-8: ${messageOf(error)}.`);
  }
  checkSize(body, bulky ? MOST_VALUES.bulky : MOST_VALUES.usual);
  return body;
}

/** What a client sends, as JSON Schema. */
export function jsonSchemaOf(schema: z.ZodType): z.core.JSONSchema.JSONSchema {
  const { $schema: _, ...described } = z.toJSONSchema(schema, { io: 'input' });
  const seed = described.properties?.seed;
  // Its default is drawn afresh each time.
  if (typeof seed === 'object') delete seed.default;
  return described;
}

/** Makes a reader of query strings, in which a list is a repeated key. Free text in a list may hold commas. */
export function queryReader(schema: z.ZodType): (query: object) => object {
  const fields = Object.entries(jsonSchemaOf(schema).properties ?? {});
  const lists = new Map(
    fields.map(([key, field]) => [key, typeof field === 'object' ? field.items : undefined]),
  );
  const gathered = (key: string, value: string | string[]): unknown => {
    const item = lists.get(key) as z.core.JSONSchema.JSONSchema | undefined;
    if (!item) return value;
    return item.type === 'string' && !item.enum ? [value].flat() : [value].flat().join(',');
  };
  return (query) =>
    Object.fromEntries(Object.entries(query).map(([key, value]) => [key, gathered(key, value)]));
}
