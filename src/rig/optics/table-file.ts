import { z } from 'zod';

const name = z.union([z.string(), z.int()]);
const names = z.union([z.string(), z.int(), z.array(name).min(1)]);

/** A table that a rig file reads from another file. */
export const tableFile = z.strictObject({
  file: z.string().describe('Relative to the rig file.'),
  column: names.optional().describe("Its header, or its number from 1. With row: the LEDs' columns."),
  row: names
    .optional()
    .describe('Where the LEDs run across: its label, or its number from 1 under the header.'),
  xColumn: name.optional().describe('The column of drive or time; or even, for evenly spaced rows.'),
  unit: z
    .string()
    .optional()
    .describe('Of time: s, ms, us, ns, or the interval of the samples, as in 0.5ms.'),
  sheet: name.optional().describe('Of a workbook: its name, or its number from 1.'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark, where the file leaves doubt.'),
  encoding: z.string().optional().describe('Of a file that is not Unicode, such as gbk or windows-1251.'),
});

export type TableFile = z.infer<typeof tableFile>;
