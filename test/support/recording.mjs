// A lab's own link, from generator to oscilloscope. It shares no code with the front end.
import { chance } from './own-rig.mjs';

const FINE = 16;

export function pattern(count, levels, seed = 1) {
  const random = chance(seed);
  return Float64Array.from({ length: count }, () => Math.floor(levels * random.uniform()));
}

/**
 * Plays `symbols` of the pattern from `from` on, as rectangles from 0 to 1, through two poles at `bandwidth` times the
 * symbol rate. `noise` is that of a symbol's mean, and `junk` samples of loud noise come before and after.
 */
export function record(sent, options = {}) {
  const { symbols = sent.length, from = 0, perSymbol = 5, ppm = 0, bandwidth = 0.8, noise = 0.04 } = options;
  const { junk = 0, gain = 1, bend = 0, sway = 0, seed = 2, spoil = (x) => x } = options;
  const random = chance(seed);
  const top = sent.reduce((a, b) => Math.max(a, b));
  const [rate, step] = [1 - Math.exp((-2 * Math.PI * bandwidth) / FINE), FINE / perSymbol / (1 + 1e-6 * ppm)];
  const samples = new Float32Array(Math.floor((symbols * FINE) / step) + 2 * junk);
  let [fine, first, second, before] = [0, 0.5, 0.5, 0.5];
  for (let i = 0; i < samples.length; i++) {
    const even = (i - junk) * step;
    const at = even + sway * FINE * Math.sin(even / FINE / 3000);
    for (; fine < at; fine++) {
      const drive = sent[(from + Math.floor(fine / FINE)) % sent.length] / top;
      first += rate * (drive + bend * drive * (1 - drive) - first);
      before = second;
      second += rate * (first - second);
    }
    const light = second + (before - second) * (fine - at);
    const inside = i >= junk && i < samples.length - junk;
    samples[i] =
      gain *
      (inside
        ? spoil(light + noise * Math.sqrt(perSymbol) * random.gaussian(), even / FINE)
        : random.gaussian());
  }
  return samples;
}

/** The bytes of a .npy file of float32 values. */
export function npy(values) {
  const header = `{'descr': '<f4', 'fortran_order': False, 'shape': (${values.length},), }`.padEnd(117);
  return Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header}\n`, 'latin1'),
    Buffer.from(Float32Array.from(values).buffer),
  ]);
}
