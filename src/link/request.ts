import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { MAX_BITS, MAX_LEDS, MAX_PHOTODIODES } from '../base/limits.js';
import { fromDb } from '../base/power.js';
import { BUDGETS } from './budget.js';
import { defaultBits } from './design.js';
import { liveLeds } from './mapping.js';
import { SCHEMES } from './schemes.js';

/** The paper's −104 dBm, in watts. */
export const PAPER_NOISE = fromDb(-134);

/** Far past anything physical, yet products of such values neither overflow nor vanish. */
const GREATEST = 1e30;
const magnitude = z.number().positive().min(1e-40).max(GREATEST);
const gains = z.array(z.number().min(0).max(GREATEST)).min(1).max(MAX_LEDS);

export const designRequestSchema = z.strictObject({
  gains: gains.optional(),
  channel: z
    .array(gains)
    .min(1)
    .max(MAX_PHOTODIODES)
    .optional()
    .describe('In place of gains: a row of them for each photodiode.'),
  bits: z.int().min(1).max(MAX_BITS).optional(),
  scheme: z.enum(SCHEMES).default('cabm'),
  power: magnitude.optional(),
  noise: magnitude.default(PAPER_NOISE),
  varsigma: z.number().min(0).max(1e9).default(0),
  budget: z.enum(BUDGETS).default('transmit'),
  peak: magnitude.nullish(),
});

export type DesignRequest = z.input<typeof designRequestSchema>;

/** The defaults that depend on other settings. Half the peak is a power that every scheme can reach. */
export function impliedSettings(request: Pick<DesignRequest, 'gains' | 'channel' | 'bits' | 'peak'>): {
  gains: number[];
  bits: number;
  power: number;
  peak: number | undefined;
} {
  const gains = request.gains ?? request.channel?.[0];
  if (!gains) throw new InputError('gains is missing.', 'gains');
  if (request.channel && request.channel.length > 1)
    throw new InputError('channel must have one row.', 'channel');
  const { bits = defaultBits(liveLeds(gains).length), peak } = request;
  return { gains, bits, power: peak ? peak / 2 : 1, peak: peak ?? undefined };
}
