import { clipping } from './clipping.js';
import { drift } from './drift/drift.js';
import type { Flaw } from './flaw.js';
import { flicker } from './flicker/flicker.js';
import { noise } from './noise/noise.js';
import { nonlinearity } from './nonlinearity/nonlinearity.js';
import { settling } from './settling/settling.js';

export const FLAWS: Flaw[] = [clipping, noise, nonlinearity, flicker, settling, drift];
