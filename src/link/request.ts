import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { MAX_BITS, MAX_LEDS, MAX_PHOTODIODES } from '../base/limits.js';
import { BUDGETS } from './budget.js';
import { checkChannel, strengths } from './channel.js';
import { choicesSchema } from './choices.js';
import { bitsFor } from './design.js';
import { PAPER_NOISE } from './noise.js';
import { type BuiltInScheme, type Choices, SCHEMES, type Scheme } from './schemes.js';

/** Far past anything physical, yet products of such values neither overflow nor vanish. */
const GREATEST = 1e30;
const magnitude = z.number().positive().min(1e-40).max(GREATEST);
const row = (gain: z.ZodNumber): z.ZodArray<z.ZodNumber> => z.array(gain.max(GREATEST)).min(1).max(MAX_LEDS);

export const designRequestSchema = z.strictObject({
  gains: row(z.number().min(0)).optional(),
  // checkChannel refuses a negative gain here, by its LED and photodiode.
  channel: z
    .array(row(z.number()))
    .min(1)
    .max(MAX_PHOTODIODES)
    .optional()
    .describe('In place of gains: a row of them for each photodiode.'),
  bits: z.int().min(1).max(MAX_BITS).optional(),
  scheme: z.enum(SCHEMES).optional().describe('Defaults to cabm, unless a design is given.'),
  ...choicesSchema.shape,
  power: magnitude.optional(),
  noise: magnitude.default(PAPER_NOISE),
  varsigma: z.number().min(0).max(1e9).default(0),
  budget: z.enum(BUDGETS).default('transmit'),
  peak: magnitude.nullish(),
  seed: z.int().default(1).describe('Of the sampled error rates and information of several photodiodes.'),
});

export type ChannelDesignRequest = z.input<typeof designRequestSchema>;

/** For one photodiode, and a scheme that lights one LED at a time. */
export interface DesignRequest extends Omit<ChannelDesignRequest, 'channel'> {
  gains: number[];
  scheme?: Exclude<BuiltInScheme, 'gsm' | 'repetition' | 'multiplexing'>;
  design?: undefined;
}

type Given = Pick<ChannelDesignRequest, 'gains' | 'channel' | 'bits' | 'peak'> & Choices;

function channelOf({ gains, channel }: Given): number[][] {
  if (gains && channel) throw new InputError('Give gains or a channel, not both.', 'channel');
  if (gains) return [gains];
  if (!channel) throw new InputError('gains is missing.', 'gains');
  checkChannel(channel);
  return channel;
}

/** The defaults that depend on other settings. Half the peak is a power that every scheme can reach. */
export function impliedSettings(request: Given & { scheme: Scheme | Scheme[] }): Choices & {
  channel: number[][];
  gains: number[];
  bits: number;
  power: number;
  peak: number | undefined;
} {
  const channel = channelOf(request);
  const gains = strengths(channel);
  const { bits = bitsFor([request.scheme].flat(), gains, request), peak, design, leds, active } = request;
  return { channel, gains, bits, power: peak ? peak / 2 : 1, peak: peak ?? undefined, design, leds, active };
}
