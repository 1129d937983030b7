import { z } from 'zod';
import { ownDesignSchema } from '../../link/choices.js';
import { FIGURE_FORMATS, type FigureFormat } from '../../report/figure-style.js';
import { type Route, route } from '../route.js';

const MEDIA_TYPES: Record<FigureFormat, string> = {
  pdf: 'application/pdf',
  svg: 'image/svg+xml',
  json: 'application/json',
};

const words = z.string().max(5000);
// JSON writes an infinite level as null, and such a point is not drawn.
const figure = z
  .number()
  .nullable()
  .transform((value) => value ?? Number.NaN);
const axis = z.object({
  label: words,
  log: z.boolean().optional(),
  min: z.number().optional(),
  max: z.number().optional(),
});
const heading = { title: words, note: words.optional() };
const count = z.int().min(0).max(1000);

const series = z.object({
  name: words,
  role: words.optional(),
  style: z.enum(['line', 'dashed', 'dotted', 'steps', 'markers', 'bars', 'drops']),
  scheme: ownDesignSchema.shape.name.optional(),
  group: count.optional(),
  variant: count.optional(),
  faint: z.boolean().optional(),
  inked: z.boolean().optional(),
  marked: z.boolean().optional(),
  points: z.array(
    z.object({
      x: figure,
      y: figure,
      interval: z.tuple([figure, figure]).optional(),
      upperBound: z.boolean().optional(),
    }),
  ),
});

const cells = z.object({ label: words, values: z.array(z.number()).min(1).max(1000) });

const chartSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('xy'),
    ...heading,
    x: axis,
    y: axis,
    series: z.array(series).max(1000),
    rules: z.object({ name: words, at: z.array(z.number()) }).optional(),
    threshold: z.object({ name: words, at: z.number() }).optional(),
  }),
  z.object({
    kind: z.literal('heat'),
    ...heading,
    x: cells,
    y: cells,
    colour: axis,
    cells: z.array(z.tuple([count, count, figure])),
  }),
]);

export const FIGURE_ROUTE: Route = route({
  method: 'POST',
  path: '/api/figures',
  operation: 'drawFigure',
  summary: 'Draw a chart of the dashboard for print, as `cabm figure` does.',
  input: z.strictObject({
    chart: chartSchema,
    format: z.enum(FIGURE_FORMATS).default('pdf'),
    width: z.number().min(72).max(7200).optional().describe('In points.'),
    grey: z.boolean().optional(),
  }),
  bulky: true,
  output: Object.values(MEDIA_TYPES),
  async handle({ heavy, input, signal, reply }) {
    reply
      .type(MEDIA_TYPES[input.format])
      .send(Buffer.from(await heavy.run('figure', input, signal), 'base64'));
    return undefined;
  },
});
