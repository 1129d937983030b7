import { z } from 'zod';

const column = z.union([z.string(), z.int()]).optional().describe('Its header, or its number from 1.');

/** A table that a rig file reads from another file. */
export const tableFile = z.strictObject({ file: z.string().describe('Relative to the rig file.'), column });
