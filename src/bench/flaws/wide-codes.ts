import { dot, mean, tabulate } from '../../base/numbers.js';
import { groupMeans, regress } from '../../dsp/moments.js';
import { CERTAIN_SIGMAS } from '../../dsp/significance.js';
import { addScaled } from '../../dsp/vectors.js';
import type { SweepFit } from '../fit/sweep-fit.js';
import type { WideCode } from '../model/adc.js';
import type { Measured } from '../model/calibration.js';
import type { Conditioning } from '../model/front-end.js';
import { general } from './finding.js';
import type { Flaw } from './flaw.js';

const MOST_CODES = 8;
// In noise of a step or more, a sound code has under this many times the samples of its fuller neighbour.
const SPIKE = 2;
// A neighbour is sought this many steps away, past codes that never come.
const MOST_MISSING = 32;
// A code with this many samples is not the thin end of a level's noise.
const ABRUPT = 20;
// The step in an LED's levels is fitted to so many on each side, beside a parabola.
const LEVELS_EACH_SIDE = 5;
// A level that only touches the code, and does not pass over it, is left out once this share of it is within.
const BARELY = 0.03;
const FEWEST_DRIVES = 6;

/** By how much the readings above a code fall short, from the step that it makes in every LED's levels. */
function shiftAt(fit: SweepFit, code: number): number {
  const {
    slots: { samples, cells, codes },
    levels,
  } = fit;
  const response = fit.response();
  const meansOf = (values: Float64Array): Float64Array => groupMeans(values, cells, levels.length).means;
  const readings = new Float64Array(samples);
  const [means, above, within] = [
    levels.map((level) => response * level),
    meansOf(readings.map((reading) => (Math.sign(reading - code) + 1) / 2)),
    meansOf(readings.map((reading) => Number(reading === code))),
  ];
  let [cross, spread] = [0, 0];
  for (let first = 1; first < levels.length; first += codes.length) {
    const clear = [0, ...codes]
      .map((drive, k) => ({ drive, cell: k && first + k - 1 }))
      .filter(({ cell }) => within[cell] < Math.max(BARELY, Math.min(above[cell], 1 - above[cell])));
    const passed = clear.findIndex(({ cell }) => above[cell] > 0.5);
    const near =
      passed > 0 ? clear.slice(Math.max(0, passed - LEVELS_EACH_SIDE), passed + LEVELS_EACH_SIDE) : [];
    if (near.length < FEWEST_DRIVES) continue;
    const columns = [means, above].map((byCell) => Float64Array.from(near, ({ cell }) => byCell[cell]));
    const basis = tabulate(3, (power) =>
      Float64Array.from(near, ({ drive }) => (drive / near[near.length - 1].drive) ** power),
    );
    for (const [k, term] of basis.entries())
      for (const other of [...basis.slice(k + 1), ...columns])
        addScaled(other, term, -regress(other, term).slope);
    cross += dot(columns[0], columns[1]);
    spread += dot(columns[1], columns[1]);
  }
  return Math.max(0, -cross / spread || 0);
}

/** The code-density test: in noise, a code that stands for a wide range of inputs comes far too often. */
function condition(fit: SweepFit): Partial<Conditioning> | undefined {
  const { adc, slots, variances } = fit;
  const { min, max, step } = adc;
  if (adc.wideCodes || mean(variances) < step * step || slots.codes.length < FEWEST_DRIVES) return undefined;
  const counts = new Float64Array(max + 1);
  for (const sample of slots.samples) counts[sample]++;
  const neighbour = (code: number, way: number): number =>
    tabulate(MOST_MISSING, (k) => code + way * step * (k + 1)).find((other) => counts[other] > 2) ??
    code + way * step;
  const spikes = [...counts.keys()].filter((code) => {
    if (code <= min || code >= max || counts[code] < ABRUPT) return false;
    const usual = SPIKE * Math.max(counts[neighbour(code, -1)] ?? 0, counts[neighbour(code, 1)] ?? 0);
    return usual > 0 && counts[code] > usual + CERTAIN_SIGMAS * Math.sqrt(counts[code] + SPIKE * usual);
  });
  if (spikes.length === 0 || spikes.length > MOST_CODES) return undefined;
  let below = 0;
  const codes = spikes.map((code): WideCode => {
    const fitted = shiftAt(fit, code);
    const gaps = [-1, 1].map((way) => {
      const next = neighbour(code, way);
      return counts[next] >= ABRUPT || fitted < step ? Math.abs(next - code) - step : 0;
    });
    // Codes that never come have given it their ranges, and move no reading.
    const shift = gaps[0] + gaps[1] > fitted ? 0 : fitted;
    const [under, over] = shift > 0 ? [0, 0] : gaps;
    const start = code + below - step / 2 - under;
    below += shift;
    return { reading: code, code, start, width: step + shift + under + over, shift };
  });
  const wide = codes.filter(({ width }) => width >= SPIKE * step);
  return wide.length > 0 ? { adc: { ...adc, wideCodes: wide } } : undefined;
}

const codesText = ({ adc }: Measured): string | undefined =>
  adc.wideCodes
    ?.map(({ reading, width }) => `code ${reading} is ${Math.round(width)} counts wide`)
    .join(', and ');

/** Differential nonlinearity of the ADC. Readings are mapped back to a straight scale, so the LEDs are not blamed. */
export const wideCodes: Flaw = {
  name: 'adc',
  condition,
  findings: [
    (measured) =>
      measured.adc.wideCodes !== undefined &&
      general(
        'adc',
        `The ADC is not even: ${codesText(measured)}.`,
        "cabm learns the levels as they arrive, but cannot tell apart those within such a code. Move the amplifier's offset clear of it, or use another ADC.",
      ),
  ],
  summary: codesText,
  // What else moves the reading then moves the code over the levels, which only Monte Carlo can foresee.
  needsDecisions: ({ adc, flicker, leak }) =>
    adc.wideCodes !== undefined && (flicker !== null || leak.length > 0),
  absent: ({ adc }) => ({ adc: { ...adc, wideCodes: undefined } }),
  trace: () => undefined,
};
