import { join } from 'node:path';
import { expect, test } from 'vitest';
import { calibrate } from '../../src/index.js';
import { chance, ownInfo } from '../support/own-rig.mjs';
import { scratch } from '../support/scratch.js';

const GAINS = [5400, 2000, 3700];

/** AC coupling over 1,600 slots, and a faint precursor of 14 slots, which no flaw describes and so passes for wander. */
function rig(random) {
  let [held, clock] = [0, 0];
  return {
    info: ownInfo({ leds: 3, maxSample: 65_535, slotSeconds: 1e-7 }),
    async play({ leds, codes }) {
      const light = Array.from(leds, (led, i) => ((GAINS[led - 1] ?? 0) * codes[i]) / 4095);
      const samples = Uint16Array.from(light, (level, i) => {
        held += (level - held) / 1600;
        let coming = 0;
        for (let k = 1; k <= 14; k++) coming += light[i + k] ?? held;
        return Math.round(16_000 + level - held - 0.006 * coming + 42 * random.gaussian());
      });
      return { samples, times: Float64Array.from(leds, () => 1e-7 * clock++), framesLost: 0 };
    },
    async close() {},
  };
}

test('wander does not hide a long tail that is not there, which would multiply every gain', async () => {
  const db = join(scratch({}), 'cabm.db');
  const { gains } = await calibrate(rig(chance(1)), { seed: 1, calibrationSeconds: 0.008, db });
  for (const [m, gain] of gains.entries()) expect(Math.abs(gain / GAINS[m] - 1)).toBeLessThan(0.05);
});
