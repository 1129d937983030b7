/** Checks what a request says of schemes. It is apart from them, so that the dashboard and --help need not load zod. */

import { z } from 'zod';
import { check, pathName } from '../base/check.js';
import { MAX_BITS, MAX_LEDS } from '../base/limits.js';
import type { OwnDesign } from './scheme/own.js';
import { SCHEMES, USUAL_ACTIVE } from './schemes.js';

export const ownDesignSchema = z.strictObject({
  name: z
    .string()
    .min(1)
    .max(100)
    .refine((name) => !/\p{Cc}/u.test(name), 'must be one line of text')
    .refine((name) => !(name in {}), 'is a reserved word')
    .describe('What the scheme is called.'),
  table: z
    .array(z.array(z.number().max(1e30)).min(1).max(MAX_LEDS))
    .max(2 ** MAX_BITS)
    .describe('A row for each label, from 0, with an intensity for each LED.'),
  leds: z
    .array(z.int().min(1).max(MAX_LEDS))
    .optional()
    .describe("Each column's LED, where the columns are not simply all of them."),
});

/** What a program gave as a table: rows of intensities, which may be typed arrays. */
export function ownDesignOf(name: string, rows: unknown): OwnDesign {
  const table = Array.isArray(rows)
    ? rows.map((row) => (ArrayBuffer.isView(row) ? Array.from(row as Float64Array) : row))
    : rows;
  return check(
    ownDesignSchema,
    { name, table },
    ({ path, cause }) => `The scheme ${name || 'function'}'s ${pathName(path)} ${cause}.`,
  );
}

export const choicesSchema = z.object({
  design: z
    .array(ownDesignSchema)
    .min(1)
    .max(SCHEMES.length)
    .optional()
    .describe('Your own designs, as further schemes.'),
  leds: z
    .array(z.int().min(1).max(MAX_LEDS))
    .min(1)
    .max(MAX_LEDS)
    .optional()
    .describe('Design for these LEDs only, numbered from 1.'),
  active: z
    .int()
    .min(1)
    .max(MAX_LEDS)
    .optional()
    .describe(`How many LEDs gsm lights together. Defaults to ${USUAL_ACTIVE}.`),
});
