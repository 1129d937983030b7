import { z } from 'zod';
import { MAX_LEDS, MAX_PHOTODIODES } from '../../base/limits.js';
import { tableFile } from './table-file.js';

const position = z.tuple([z.number(), z.number(), z.number()]);
const gainList = z.array(z.number().min(0)).min(1).max(MAX_LEDS);
const pairs = z.array(z.tuple([z.number(), z.number()])).min(2);
/** One value for all LEDs or photodiodes, or a list with one for each. */
const oneOrEach = <T extends z.ZodType>(one: T): z.ZodUnion<[T, z.ZodArray<T>]> =>
  z.union([one, z.array(one)]);
const rows = <T extends z.ZodType>(row: T): z.ZodArray<T> => z.array(row).min(1).max(MAX_PHOTODIODES);
const level = oneOrEach(z.number().min(0));
const corner = oneOrEach(z.number().positive());

/** Lengths are in metres. */
const roomSchema = z.strictObject({
  leds: z.array(position).min(1).max(MAX_LEDS),
  aims: z
    .array(position)
    .min(1)
    .max(MAX_LEDS)
    .optional()
    .describe('The point at which each LED is aimed, or one for all. Without it they point straight down.'),
  photodiode: position,
  areaM2: z.number().positive().default(1e-4),
  semiAngleDeg: z.number().positive().lt(90).default(35),
  fovDeg: z.number().positive().max(90).default(72),
});

const photodiode = z.strictObject({
  position,
  tiltDeg: z.number().min(0).max(180).optional().describe('From straight up.'),
  azimuthDeg: z.number().min(-360).max(360).optional().describe('The way that it tilts, from x towards y.'),
});

/** A rig file's room, which has one upright photodiode or a list of any. */
export const rigRoomSchema = roomSchema.extend({
  photodiode: position.optional(),
  photodiodes: rows(photodiode).optional().describe('In place of photodiode: each with its place and tilt.'),
});

const curve = z
  .strictObject({
    bend: z
      .number()
      .min(-0.25)
      .max(0.25)
      .optional()
      .describe('A parabola this far above the line at half drive.'),
    gamma: z.number().min(0.1).max(10).optional().describe('light = drive ^ gamma.'),
    table: z.union([pairs, tableFile]).optional().describe('Measured [drive, light] pairs, in any units.'),
  })
  .refine((value) => Object.keys(value).length === 1, 'needs exactly one of bend, gamma and table');

const flicker = z.strictObject({
  amplitude: level.describe(
    'Counts: of the sine at twice the mains frequency, or half of peak to peak for a waveform.',
  ),
  mainsHz: z.number().min(45).max(65).default(50),
  harmonics: z
    .array(z.number())
    .max(30)
    .default([])
    .describe('Relative amplitudes at 4, 6, 8… times the mains frequency.'),
  waveform: z
    .union([pairs, tableFile])
    .optional()
    .describe('A recorded lamp as [seconds, light], one mains cycle or longer.'),
  wanderHz: z.number().min(0).max(1).default(0).describe('How far the mains frequency swings, over 20 s.'),
});

const source = z.strictObject({
  hz: z.number().min(1).max(1e7).describe('May be far above the slot rate, and is then aliased.'),
  amplitude: level.describe('Counts: of a sine, or the height of a pulse.'),
  duty: z.number().gt(0).lt(1).optional().describe('Makes it a dimmer, on for this share of each cycle.'),
  wanderHz: z.number().min(0).max(1).default(0).describe('How far its frequency swings, over 20 s.'),
});

const swell = z.strictObject({
  amplitude: level.describe('Counts.'),
  seconds: z.number().positive().describe('Its period.'),
});

const change = z.strictObject({
  atSeconds: z.number().min(0).describe('Rig time since opening; calibration counts.'),
  photodiode: position.optional().describe('Moves the photodiode in the room, or the centre of several.'),
  tiltDeg: oneOrEach(z.number().min(-180).max(180))
    .optional()
    .describe('Tilts the photodiode in the room, from straight up.'),
  azimuthDeg: oneOrEach(z.number().min(-720).max(720))
    .optional()
    .describe('The way that it tilts, from x towards y.'),
  overSeconds: z
    .number()
    .positive()
    .optional()
    .describe('The move and the tilt take this long, at an even pace.'),
  gains: gainList.optional(),
  channel: rows(gainList).optional(),
  shadow: oneOrEach(z.number().min(0).max(1))
    .optional()
    .describe('The fraction of light that still arrives.'),
  ambient: level.optional(),
  flickerAmplitude: level.optional(),
  sigma: level.optional(),
});

export const opticsSchema = z.strictObject({
  gains: z.union([gainList, tableFile]).optional().describe('ADC counts at full drive, for each LED.'),
  channel: z
    .union([rows(gainList), tableFile])
    .optional()
    .describe('In place of gains: a row of them for each photodiode.'),
  room: rigRoomSchema.optional().describe('In place of gains: Lambertian geometry.'),
  countsPerGain: z
    .number()
    .positive()
    .optional()
    .describe('With room. Defaults to putting the strongest LED at 80% of full scale.'),
  offset: oneOrEach(z.number()).default(40).describe('Counts in darkness.'),
  sigma: level.default(4).describe('Standard deviation of the noise in darkness, in counts.'),
  varsigma: level.default(0).describe('The variance at level r is sigma² (1 + varsigma² r).'),
  correlation: z.number().min(0).max(1).optional().describe("Between two photodiodes' noise in one slot."),
  adcCarryOver: z
    .number()
    .min(0)
    .lt(1)
    .optional()
    .describe('The share of a reading that is left from the photodiode sampled before it.'),
  curve: oneOrEach(curve).optional().describe('Light against drive: one curve for all LEDs, or one each.'),
  droop: z
    .strictObject({ fraction: z.number().min(0).lt(1), seconds: z.number().positive().default(20) })
    .optional()
    .describe('Light lost by an LED held at full drive, and the time constant of its warming.'),
  sag: z
    .number()
    .min(0)
    .max(10)
    .optional()
    .describe("A shared supply: an LED's light is divided by 1 + sag × the sum of the other LEDs' drives."),
  drift: z
    .strictObject({
      perSecond: oneOrEach(z.number().min(-1).max(1)),
      limit: z.number().positive().lt(1).default(0.5),
    })
    .optional()
    .describe('Relative change of gain per second, until it has changed by the limit.'),
  ambient: level.default(0).describe('Steady room light, in counts.'),
  flicker: flicker.optional(),
  bandwidthHz: corner.optional().describe("The amplifier's first-order corner."),
  fallHz: corner.optional().describe('The corner while the light falls, if it differs.'),
  highPassHz: corner.optional().describe('AC coupling: its first-order corner.'),
  inverted: oneOrEach(z.boolean()).optional().describe('Light lowers the reading, from the offset down.'),
  slowSwitch: z
    .number()
    .min(0)
    .lt(1)
    .optional()
    .describe('On a change of LED, the share of the current that lights the one before.'),
  interference: z.array(source).max(16).optional().describe('Tones and dimmers, at any frequency.'),
  daylight: z.array(swell).max(16).optional().describe('Slow sine waves of room light, about ambient.'),
  pinkSigma: level.optional().describe('Standard deviation of 1/f noise, in counts.'),
  impulses: z
    .strictObject({ share: z.number().min(0).max(1), sigma: level })
    .optional()
    .describe('This share of the samples get more noise, of this many counts.'),
  strays: oneOrEach(z.number().min(0).max(1))
    .optional()
    .describe('The share of samples replaced by a wild reading.'),
  dacBits: z.int().min(1).max(12).default(12).describe('Effective resolution of the drive.'),
  adcBits: z
    .int()
    .min(1)
    .max(16)
    .optional()
    .describe("Effective resolution of the samples, if below the ADC's own."),
  saturation: oneOrEach(z.number().positive())
    .optional()
    .describe('Counts at which the amplifier clips, if below full scale.'),
  changes: z
    .array(change)
    .max(1000)
    .default([])
    .describe('What happens later: a move, a shadow, a lamp, more noise.'),
});

export type OpticsFile = z.infer<typeof opticsSchema>;
export type RigRoom = z.infer<typeof rigRoomSchema>;
export type Pairs = [number, number][];
export type CurveConfig = Omit<z.infer<typeof curve>, 'table'> & { table?: Pairs };
export type FlickerConfig = Omit<z.infer<typeof flicker>, 'waveform'> & { waveform?: Pairs };

/** `optics` with every table file read in. */
export type OpticsConfig = Omit<OpticsFile, 'gains' | 'channel' | 'curve' | 'flicker'> & {
  gains?: number[];
  channel?: number[][];
  curve?: CurveConfig | CurveConfig[];
  flicker?: FlickerConfig;
};
