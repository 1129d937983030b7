import { z } from 'zod';

export const waveformSchema = z.strictObject({
  sendRate: z
    .number()
    .positive()
    .describe("The generator's samples a second: a whole number of them to a slot."),
  receiveRate: z.number().positive().describe("The oscilloscope's samples a second, nominally."),
  format: z.enum(['npy', 'mat', 'csv', 'wav']).default('npy').describe('Of the file that cabm writes.'),
  command: z
    .array(z.coerce.string().min(1))
    .min(1)
    .optional()
    .describe(
      'A program and its arguments. cabm adds the file to play and the path for the recording. Without it, cabm waits for you.',
    ),
  blockSamples: z
    .int()
    .min(1)
    .max(64e6)
    .default(1e6)
    .describe('The most samples that either instrument holds in a channel.'),
  layout: z
    .enum(['leds', 'selector'])
    .default('leds')
    .describe('leds: a column for each LED. selector: two columns, the intensity and the number of the LED.'),
  columns: z
    .array(z.union([z.string(), z.int()]))
    .min(1)
    .optional()
    .describe("Each photodiode's array or column in the recording, if it holds others too."),
  folder: z
    .string()
    .min(1)
    .optional()
    .describe("Where the command runs, or the folder blocks is made. Defaults to the rig file's."),
  timeoutSeconds: z
    .number()
    .positive()
    .max(1e6)
    .optional()
    .describe('How long an exchange may take. 120 with a command, and for ever without.'),
  unitsPerCount: z
    .number()
    .positive()
    .optional()
    .describe(
      "One of cabm's counts, in the recording's units. By default it is chosen to suit the first block.",
    ),
});

export interface WaveformConfig extends z.infer<typeof waveformSchema> {
  /** Absolute. */
  folder: string;
}
