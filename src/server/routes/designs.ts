import { z } from 'zod';
import { InputError } from '../../base/errors.js';
import { MAX_PHOTODIODES, MAX_POWERS } from '../../base/limits.js';
import { choicesSchema, ownDesignSchema } from '../../link/choices.js';
import { designRequestSchema } from '../../link/request.js';
import { SCHEMES } from '../../link/schemes.js';
import { channelOf } from '../../rig/optics/room.js';
import { type RigRoom, rigRoomSchema } from '../../rig/optics/schema.js';
import { ANSWERS } from '../answers.js';
import { type Route, route } from '../route.js';

const designSchema = designRequestSchema.extend({
  room: rigRoomSchema.optional().describe('In place of gains: Lambertian geometry, in metres.'),
});

const curvesSchema = designSchema.extend({
  scheme: z.array(z.enum(SCHEMES)).min(1).optional(),
  power: z.array(designRequestSchema.shape.power.unwrap()).min(1).max(MAX_POWERS),
});

const { channel, bits, power, noise, varsigma, budget } = designRequestSchema.shape;
const byPhotodiode = <Item extends z.ZodType>(item: Item): z.ZodArray<Item> =>
  z.array(item).min(1).max(MAX_PHOTODIODES);

const previewSchema = z.strictObject({
  channel: channel.unwrap(),
  noise: z.strictObject({
    photodiodes: byPhotodiode(z.strictObject({ variance: noise, varsigma })),
    correlation: byPhotodiode(byPhotodiode(z.number().min(-1).max(1))).optional(),
  }),
  scheme: z.string().describe("A built-in one, or a design's name."),
  ...choicesSchema.shape,
  bits: bits.unwrap(),
  power: power.unwrap(),
  powers: z.array(power.unwrap()).max(MAX_POWERS).optional().describe('For a curve.'),
  budget,
  peak: power,
});

/** The request, with a room turned into its channel. */
function withoutRoom<Request extends { gains?: number[]; channel?: number[][]; room?: RigRoom }>({
  room,
  ...rest
}: Request): Omit<Request, 'room'> {
  if ([rest.gains, rest.channel, room].filter(Boolean).length !== 1) {
    throw new InputError('The request must have either gains or a room, or else a channel.', 'gains');
  }
  if (room && !room.photodiode === !room.photodiodes)
    throw new InputError('room must have either photodiode or photodiodes.', 'room');
  return room ? { ...rest, channel: channelOf(room) } : rest;
}

export const DESIGN_ROUTES: Route[] = [
  route({
    method: 'POST',
    path: '/api/designs',
    operation: 'design',
    summary: 'Design a link and compute its error rates and information, as `cabm design` does.',
    input: designSchema,
    output: ANSWERS.Design,
    handle: ({ designs, input, signal }) => designs.json('design', withoutRoom(input), signal),
  }),
  route({
    method: 'POST',
    path: '/api/designs/table',
    operation: 'readDesign',
    summary: 'Read a table as `--design` does. The answer goes in the `design` of other requests.',
    input: z.strictObject({
      file: z.string().min(1).max(200).describe('Its name, whose stem names the scheme. No file is opened.'),
      base64: z.base64().describe('Its bytes.'),
    }),
    bulky: true,
    output: ownDesignSchema,
    handle: ({ designs, input, signal }) => designs.json('readDesign', input, signal),
  }),
  route({
    method: 'POST',
    path: '/api/designs/curves',
    operation: 'berCurves',
    summary: 'The BER of each scheme at each power.',
    input: curvesSchema,
    output: ANSWERS.Curves,
    handle: ({ designs, input, signal }) => designs.json('curves', withoutRoom(input), signal),
  }),
  route({
    method: 'POST',
    path: '/api/designs/preview',
    operation: 'previewDesign',
    summary: "A quick design with each photodiode's own noise, as the designer shows it.",
    input: previewSchema,
    output: z.looseObject({
      orders: z.array(z.int()),
      ber: z.number(),
      berStandardError: z.number(),
      information: z.number(),
      curve: z
        .array(z.number().nullable())
        .describe('The BER at each of powers. Null past the peak, or a BER of 1e-7.'),
    }),
    async handle({ designs, input, signal }) {
      if (input.noise.photodiodes.length !== input.channel.length)
        throw new InputError('noise.photodiodes must have an entry for each row of the channel.', 'noise');
      return designs.json('preview', input, signal);
    },
  }),
];
