import { z } from 'zod';
import { InputError } from '../../base/errors.js';
import { MAX_POWERS } from '../../base/limits.js';
import { type Room, roomGains } from '../../link/lambertian.js';
import { designRequestSchema } from '../../link/request.js';
import { ALL_SCHEMES } from '../../link/schemes.js';
import { roomSchema } from '../../rig/optics/schema.js';
import { ANSWERS } from '../answers.js';
import { type Route, route } from '../route.js';

const designSchema = designRequestSchema.extend({
  room: roomSchema.optional().describe('In place of gains: Lambertian geometry, in metres.'),
});

const curvesSchema = designSchema.extend({
  scheme: z
    .array(z.enum(ALL_SCHEMES))
    .min(1)
    .default(['fixed', 'strongest', 'cabm', 'precoded', 'optimal', 'single']),
  power: z.array(designRequestSchema.shape.power.unwrap()).min(1).max(MAX_POWERS),
});

/** The request, with a room turned into its channel. */
function withoutRoom<Request extends { gains?: number[]; channel?: number[][]; room?: Room }>({
  room,
  ...rest
}: Request): Omit<Request, 'room'> {
  if ([rest.gains, rest.channel, room].filter(Boolean).length !== 1) {
    throw new InputError('The request must have either gains or a room, or else a channel.', 'gains');
  }
  return room ? { ...rest, gains: roomGains(room) } : rest;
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
    path: '/api/designs/curves',
    operation: 'berCurves',
    summary: 'The BER of each scheme at each power.',
    input: curvesSchema,
    output: ANSWERS.Curves,
    handle: ({ designs, input, signal }) => designs.json('curves', withoutRoom(input), signal),
  }),
];
