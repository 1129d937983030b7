import { expect, test } from 'vitest';
import { runOn, seeds } from '../support/bench.js';

const OPTIONS = { scheme: 'optimal', power: 0.2, minErrors: 800, compensation: false, calibrationSeconds: 2 };
const share = (seed) => (seed * 0.618) % 1;

// Each trial draws its own strength, from mild to severe.
const IMPAIRMENTS = {
  nonlinearity: (seed) => ({ curve: { bend: (-1) ** seed * (0.03 + 0.17 * share(seed)) } }),
  flicker: (seed) => ({
    flicker: { amplitude: 4 + 32 * share(seed), mainsHz: (seed % 2 ? 50 : 60) + 0.2 * share(seed + 3) - 0.1 },
  }),
  drift: (seed) => ({ drift: { perSecond: (-1) ** seed * (0.006 + 0.02 * share(seed)) } }),
  settling: (seed) => ({ bandwidthHz: 1500 + 3900 * share(seed) }),
  clipping: (seed) => ({ saturation: 200 + 70 * share(seed) }),
  noise: (seed) => ({ changes: [{ atSeconds: 2, sigma: 4.6 + 3 * share(seed) }] }),
};

test.each(Object.keys(IMPAIRMENTS))('names %s first in at least 19 of 20 trials', async (cause) => {
  const named = [];
  for (const seed of seeds(20))
    named.push((await runOn(IMPAIRMENTS[cause](seed), { ...OPTIONS, seed })).diagnosis.causes[0]?.cause);
  expect(named.filter((first) => first === cause).length, named.join()).toBeGreaterThanOrEqual(19);
});
