import { randomInt } from 'node:crypto';
import { z } from 'zod';
import { MAX_BITS, MAX_POWERS } from '../../base/limits.js';
import type { CodeRate } from '../../coding/rates.js';
import { choicesSchema } from '../../link/choices.js';
import { type Budget, SCHEMES, type Scheme } from '../../link/design.js';
import type { ReceiverNoise } from '../../link/noise.js';
import type { OwnDesign } from '../../link/scheme/own.js';
import { type Choices, USUAL_SCHEMES } from '../../link/schemes.js';
import type { Codebook } from './epoch.js';

const MAX_CALIBRATION_SECONDS = 600;

/** One value or a list of them, without repeats. */
function oneOrMore<T>(item: z.ZodType<T, T>, most: number): z.ZodType<T[], T | T[]> {
  return z
    .union([z.array(item).min(1).max(most), item])
    .transform((value) => [...new Set(Array.isArray(value) ? value : [value])]);
}

const intensity = z
  .number()
  .positive()
  .refine((value) => value <= 1, {
    error: ({ input }) => `is ${input}, past full scale. On a rig the most is 1, or 0dBFS`,
  });

export const seedSchema = z
  .int()
  .min(0)
  .default(() => randomInt(2 ** 31))
  .describe('Drawn at random if left out, and logged.');
export const sweepSecondsSchema = z
  .number()
  .positive()
  .max(MAX_CALIBRATION_SECONDS)
  .optional()
  .describe('Rig time for a calibration.');

/** What a user may ask of a run. */
export const runOptionsSchema = z.strictObject({
  bits: z
    .int()
    .min(1)
    .max(MAX_BITS)
    .optional()
    .describe('K. Defaults to enough for two levels on every LED.'),
  scheme: oneOrMore(z.enum(SCHEMES), 2 * SCHEMES.length)
    .optional()
    .describe(`Defaults to ${USUAL_SCHEMES.join(', ')}, unless a design is given.`),
  ...choicesSchema.shape,
  power: oneOrMore(intensity, MAX_POWERS)
    .optional()
    .describe('Mean intensities, as fractions of full light. Defaults to the useful part of each curve.'),
  budget: z.enum(['transmit', 'received']).default('transmit'),
  peak: intensity.default(1),
  pilots: z
    .enum(['matched', 'full'])
    .optional()
    .describe(
      'matched keeps the light over all slots at the power stated, and is the default. full is as bright as can be, which adapt needs.',
    ),
  minErrors: z.int().min(1).default(400).describe('A point ends at this many bit errors…'),
  maxSymbols: z.int().min(1).optional().describe('…or at this many symbols.'),
  seed: seedSchema,
  compensation: z
    .boolean()
    .default(true)
    .describe('Treat the flaws that the calibration found, such as flicker and drift.'),
  adapt: z.boolean().default(false).describe('Calibrate and design again when the channel changes.'),
  calibrationSeconds: sweepSecondsSchema,
});

/** A program's own scheme: from the measured channel, with a row for each photodiode, to a table with a row for each label. */
export type SchemeFunction = (
  channel: number[][],
  link: { bits: number; noise: ReceiverNoise },
) => number[][];

/** One with `make` gets a new table from each calibration. The logbook keeps the table, and not the function. */
export interface LiveChoices extends Choices {
  design?: (OwnDesign & { make?: SchemeFunction })[];
}

export type RunOptions = Omit<z.output<typeof runOptionsSchema>, 'design'> & LiveChoices;

export interface Point {
  scheme: Scheme;
  power: number;
}

/** A run's options with every default filled in. */
export interface RunSettings extends LiveChoices {
  bits: number;
  points: Point[];
  budget: Budget;
  peak: number;
  minErrors: number;
  maxSymbols: number;
  seed: number;
  compensation: boolean;
  adapt: boolean;
  calibrationSeconds: number;
  /** `none` in a lab's own recording. Missing in released runs, whose pilots were full. */
  pilots?: 'matched' | 'full' | 'none';
  /** How many frames, from the first, hold every word equally often. Missing where all were random. */
  balancedFrames?: number;
  /** Present in a run that sent a file. */
  code?: CodeRate;
  /** The version of the receiver, and of the scoring that goes with it. Missing in runs from before version 3. */
  receiver?: number;
  /** Always 2, and kept for programs that read it. Missing in runs of the first release. */
  scoring?: 2;
  /** By point: what a sweep plays in place of a design made for this place, and the simulated BER of such a design. */
  held?: { codebooks: Codebook[]; adaptedBer: (number | null)[] };
}

export type LinkSettings = Pick<RunSettings, 'bits' | 'budget' | 'peak' | 'pilots'> & Choices;
