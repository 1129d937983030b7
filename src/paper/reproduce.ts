import { z } from 'zod';
import { check } from '../base/check.js';
import { csvText } from '../files/csv.js';
import { designRequestSchema } from '../link/request.js';
import { type Rendering, SCREEN_SVG } from '../report/figure-style.js';
import { renderChart } from '../report/vega/file.js';
import { berClaims } from './ber-claims.js';
import { berFigures } from './ber-figures.js';
import type { Claim } from './claim.js';
import { chartCsv } from './figure.js';
import { informationClaims } from './information-claims.js';
import { informationCurves, informationFigures } from './information-figures.js';
import { mappingClaims } from './mapping-claims.js';
import { precodingClaims } from './precoding-claims.js';
import { RandomRooms, randomRoomsFigure } from './random-rooms.js';
import { createSetting, PAPER_ROOM } from './setting.js';
import { workedExampleCsv } from './worked-example.js';

const MAX_ROOMS = 10_000;

export const paperRequestSchema = z.strictObject({
  gains: designRequestSchema.shape.gains.optional(),
  noise: designRequestSchema.shape.noise,
  rooms: z.int().min(1).max(MAX_ROOMS).default(500),
  seed: z.int().default(1),
});

export interface Reproduction {
  /** The gains that the figures use. */
  gains: number[];
  claims: Claim[];
  /** The contents of each file, by name. */
  files: Record<string, string | Buffer>;
}

/** Draws the paper's figures and checks its claims: for these gains, or else for its own room. */
export async function reproducePaper(
  request: z.input<typeof paperRequestSchema>,
  rendering: Rendering = SCREEN_SVG,
): Promise<Reproduction> {
  const { gains, noise, rooms: count, seed } = check(paperRequestSchema, request);
  const setting = createSetting(noise, gains);
  const rooms = new RandomRooms(count, seed);
  const ber = berFigures(setting);
  const curves = informationCurves(setting);
  const claims = [
    ...mappingClaims(),
    ...berClaims(setting, ber, rooms),
    ...informationClaims(setting, curves),
    ...precodingClaims(rooms),
  ];

  const files: Reproduction['files'] = {};
  for (const { name, chart } of [...ber, ...informationFigures(curves), randomRoomsFigure(rooms)]) {
    files[`${name}.${rendering.format}`] = await renderChart(chart, rendering);
    files[`${name}.csv`] = chartCsv(chart);
  }
  files['worked-example.csv'] = workedExampleCsv();
  files['leds.csv'] = csvText(
    ['LED', 'x (m)', 'y (m)', 'z (m)', 'Gain'],
    setting.gains.map((gain, led) => [led + 1, ...(gains ? [null, null, null] : PAPER_ROOM.leds[led]), gain]),
  );
  files['claims.csv'] = csvText(
    ['Id', 'Claim', 'Verdict', 'Finding'],
    claims.map(({ id, claim, verdict, finding }) => [id, claim, verdict, finding]),
  );
  return { gains: setting.gains, claims, files };
}
