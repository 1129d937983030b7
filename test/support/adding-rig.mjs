// A user's own Rig that lights several LEDs at once. It shares no code with the optics model.
import { chance, ownInfo } from './own-rig.mjs';

/** `light` turns the drives into each LED's light, and `amplify` makes a fresh amplifier for a photodiode. */
export function addingRig(
  channel,
  { light = (drives) => drives, amplify = () => (x) => x, sigma = 4, seed = 1 } = {},
) {
  const random = chance(seed);
  const [count, amplifiers] = [channel[0].length, channel.map(amplify)];
  let clock = 0;
  return {
    info: ownInfo({ name: 'adding', leds: count, photodiodes: channel.length, simultaneous: true }),
    async play({ leds, codes, drives }) {
      const [samples, times] = [new Uint16Array(leds.length * channel.length), new Float64Array(leds.length)];
      for (let i = 0; i < leds.length; i++) {
        times[i] = clock++ * 120e-6;
        const lit = light(
          channel[0].map(
            (_, m) => (drives ? drives[i * count + m] : leds[i] === m + 1 ? codes[i] : 0) / 4095,
          ),
        );
        for (const [n, row] of channel.entries()) {
          const level = amplifiers[n](
            row.reduce((total, gain, m) => total + gain * lit[m], 0),
            times[i],
          );
          samples[i * channel.length + n] = Math.max(
            0,
            Math.min(4095, Math.round(1000 + level + sigma * random.gaussian())),
          );
        }
      }
      return { samples, times, framesLost: 0 };
    },
    async close() {},
  };
}

/** The BER of the nearest point, by plain Monte Carlo with rounding. `table` has each label's light on each LED. */
export function plainBer(channel, table, { sigma = 4, symbols = 1e5, correlation = 0 } = {}) {
  const random = chance(99);
  const points = table.map((row) =>
    channel.map((gains) => gains.reduce((total, gain, m) => total + gain * row[m], 0)),
  );
  // The inverse of a covariance aI + b11ᵀ weighs the sum of the residuals so much less.
  const [a, b] = [sigma ** 2 * (1 - correlation) + 1 / 12, sigma ** 2 * correlation];
  const relief = b / (a + b * channel.length);
  let errors = 0;
  for (let i = 0; i < symbols; i++) {
    const [sent, shared] = [i % points.length, Math.sqrt(correlation) * random.gaussian()];
    const y = points[sent].map((level) =>
      Math.round(level + sigma * (shared + Math.sqrt(1 - correlation) * random.gaussian())),
    );
    let [best, least] = [0, Infinity];
    for (let label = 0; label < points.length; label++) {
      let [squares, total] = [0, 0];
      for (let n = 0; n < y.length; n++) {
        squares += (y[n] - points[label][n]) ** 2;
        total += y[n] - points[label][n];
      }
      if (squares - relief * total * total < least) [best, least] = [label, squares - relief * total * total];
    }
    for (let wrong = best ^ sent; wrong; wrong >>= 1) errors += wrong & 1;
  }
  return errors / symbols / Math.log2(points.length);
}
