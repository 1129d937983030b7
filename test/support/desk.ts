import { perfectBer, trueLevels } from './bench.js';

const HEIGHT = 0.3;
const LEDS = [
  [0.05, 0.05, HEIGHT],
  [0.3, 0.08, HEIGHT],
  [0.1, 0.26, HEIGHT],
  [0.33, 0.22, HEIGHT],
];
const OPTICS = { offset: 40, sigma: 4, countsPerGain: 2.5e6 };

/** Four LEDs of Lambertian order 1 over a desk. */
export const DESK = {
  name: 'desk',
  driver: 'simulated',
  leds: 4,
  optics: { ...OPTICS, room: { leds: LEDS, photodiode: [0.15, 0.1, 0], semiAngleDeg: 60 } },
};

/** The BER of these drive codes at a place on the desk, from its geometry alone. */
export function trueDeskBer([x, y]: number[], plan) {
  const gains = LEDS.map((led) => {
    const squared = (led[0] - x) ** 2 + (led[1] - y) ** 2 + HEIGHT ** 2;
    return (OPTICS.countsPerGain * 1e-4 * HEIGHT ** 2) / (Math.PI * squared ** 2);
  });
  return perfectBer(trueLevels(plan, gains), OPTICS.sigma, OPTICS.offset);
}
