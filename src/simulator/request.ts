import { z } from 'zod';
import { MAX_POWERS } from '../base/limits.js';
import { designRequestSchema } from '../link/request.js';
import { SCHEMES } from '../link/schemes.js';

const MAX_SYMBOLS = 1e13;
const MAX_WORKERS = 256;

export const simulationRequestSchema = designRequestSchema.extend({
  scheme: z.array(z.enum(SCHEMES)).min(1).optional(),
  power: z.array(designRequestSchema.shape.power.unwrap()).min(1).max(MAX_POWERS).optional(),
  symbols: z.number().min(1).max(MAX_SYMBOLS).int().default(1e6),
  workers: z.int().min(1).max(MAX_WORKERS).optional(),
});

export type SimulationRequest = z.input<typeof simulationRequestSchema>;
