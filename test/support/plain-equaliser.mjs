// A linear equaliser that is told the timing, for the bench of instruments.mjs. It shares no code with cabm.
import { BENCH, capture, generator } from './instruments.mjs';

const [PER_SLOT, PHASES, REACH, LOBES] = [4, 4, 2, 8];

function solve(rows) {
  for (const [i, pivot] of rows.entries())
    for (const row of rows.filter((other) => other !== pivot)) {
      const factor = row[i] / pivot[i];
      for (let j = 0; j < row.length; j++) row[j] -= factor * pivot[j];
    }
  return rows.map((row, i) => row.at(-1) / row[i]);
}

/**
 * The BER of symbols with these drives, a row for each label. Each photodiode is interpolated at four known instants of a
 * slot, and equalised by least squares. The decision is the nearest of the outputs' own means.
 */
export function toldBer(table, symbols, settings = {}) {
  const [random, leds, { gains }] = [generator(99), table[0].length, { ...BENCH, ...settings }];
  const labels = Array.from({ length: symbols }, () => Math.floor(random.uniform() * table.length));
  const drives = new Float32Array(symbols * PER_SLOT * leds);
  for (let row = 0; row < symbols * PER_SLOT; row++)
    drives.set(table[labels[Math.floor(row / PER_SLOT)]], row * leds);
  const { readings, timeOf } = capture(drives, leds, settings, random);
  const step = timeOf(1) - timeOf(0);
  const width = PER_SLOT / PHASES / step;
  const slots = [...labels.keys()].slice(10, -10);
  const outputs = gains.map((own, n) => {
    const series = Float64Array.from({ length: symbols * PHASES }, (_, k) => {
      const place = (((k + 0.5) * PER_SLOT) / PHASES - timeOf(0)) / step;
      let [total, weights] = [0, 0];
      for (let i = Math.ceil(place - LOBES); i <= place + LOBES; i++) {
        const angle = (Math.PI * (i - place)) / width || 1e-9;
        const weight = (Math.sin(angle) / angle) * Math.cos((Math.PI * (i - place)) / (2 * LOBES)) ** 2;
        total += weight * readings[i * gains.length + n];
        weights += weight;
      }
      return total / weights;
    });
    const levels = table.map((row) => row.reduce((total, drive, m) => total + drive * own[m], 0));
    const inputs = (i) => [1, ...series.subarray((i - REACH) * PHASES, (i + REACH + 1) * PHASES)];
    const normal = inputs(10).map((_, __, all) => new Float64Array(all.length + 1));
    for (const i of slots.slice(0, 20_000)) {
      const row = [...inputs(i), levels[labels[i]]];
      for (const [j, sums] of normal.entries())
        for (let k = 0; k < row.length; k++) sums[k] += row[j] * row[k];
    }
    const taps = solve(normal);
    const values = slots.map((i) => inputs(i).reduce((total, value, k) => total + value * taps[k], 0));
    const [means, counts] = [table.map(() => 0), table.map(() => 0)];
    for (const [k, i] of slots.entries())
      means[labels[i]] += (values[k] - means[labels[i]]) / ++counts[labels[i]];
    const variance =
      values.reduce((total, value, k) => total + (value - means[labels[slots[k]]]) ** 2, 0) / slots.length;
    return { values, means, variance };
  });
  let errors = 0;
  for (const [k, i] of slots.entries()) {
    const costs = table.map((_, label) =>
      outputs.reduce(
        (total, { values, means, variance }) => total + (values[k] - means[label]) ** 2 / variance,
        0,
      ),
    );
    for (let wrong = costs.indexOf(Math.min(...costs)) ^ labels[i]; wrong > 0; wrong >>= 1)
      errors += wrong & 1;
  }
  return errors / slots.length / Math.log2(table.length);
}
