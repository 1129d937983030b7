import { z } from 'zod';
import { MAX_LEDS, MAX_PHOTODIODES } from '../base/limits.js';
import { type OpticsConfig, opticsSchema, rigRoomSchema } from './optics/schema.js';
import type { WaveformConfig } from './waveform/schema.js';
import { waveformSchema } from './waveform/schema.js';

/** A rig file, as written. */
export const rigFileSchema = z.strictObject({
  $schema: z.string().optional().describe('Where editors find this schema.'),
  name: z.coerce
    .string()
    .max(200)
    .optional()
    .describe('Shown in the logbook. Defaults to the name of the file.'),
  description: z.string().max(2000).optional(),
  encoding: z
    .string()
    .optional()
    .describe('Of this file, if it is not Unicode: gbk, windows-1251 and so on.'),
  driver: z.enum(['simulated', 'emulated', 'serial', 'firmata', 'waveform']),
  board: z
    .enum(['reference', 'pwm'])
    .optional()
    .describe('emulated: which board, by default the reference. serial: the firmware to insist on.'),
  leds: z.int().min(1).max(MAX_LEDS).describe('How many LEDs the rig has.'),
  photodiodes: z.int().min(1).max(MAX_PHOTODIODES).optional().describe('How many it has. Defaults to 1.'),
  port: z.string().min(1).optional().describe('serial and firmata: COM3, or a device path.'),
  baud: z.int().positive().optional().describe('Defaults to 1000000 for serial and 57600 for firmata.'),
  adc: z
    .enum(['internal', 'mcp3201'])
    .default('internal')
    .describe("The chip's 10-bit ADC, or a 12-bit MCP3201."),
  slotUs: z.number().positive().optional().describe('The length of a slot, in microseconds.'),
  settleUs: z.int().positive().optional().describe('From lighting an LED to sampling it, in microseconds.'),
  pins: z.array(z.int().min(0)).optional().describe('firmata: the PWM pin of each LED.'),
  analogPin: z
    .int()
    .min(0)
    .default(0)
    .describe('firmata: the first photodiode is on A0, A1, and so on, and any others follow it.'),
  waveform: waveformSchema
    .optional()
    .describe('waveform: the generator, the oscilloscope and the command that works them.'),
  room: rigRoomSchema.optional().describe('Where the LEDs of a real rig are, for sweeps over place.'),
  optics: opticsSchema.optional().describe('simulated and emulated: the light and the noise.'),
});

export type RigFile = z.infer<typeof rigFileSchema>;

/** A rig file with its tables read in: all that a driver needs, and what the logbook keeps. */
export type RigConfig = Omit<RigFile, 'name' | 'encoding' | 'optics' | 'waveform'> & {
  waveform?: WaveformConfig;
  name: string;
  optics?: OpticsConfig;
};

/** Why the reference board cannot read this many photodiodes, if it cannot. Follows the key's name. */
export function tooManyPhotodiodes({ photodiodes = 1, adc }: RigConfig): string | undefined {
  if (photodiodes > 4)
    return `is ${photodiodes}, but an Uno with cabm's firmware reads at most 4, on A0 to A3`;
  if (photodiodes > 1 && adc === 'mcp3201')
    return `is ${photodiodes}, but the MCP3201 has one input. Remove adc, to use A0 to A${photodiodes - 1}`;
  return undefined;
}
