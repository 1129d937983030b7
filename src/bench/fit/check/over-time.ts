/** Tests of how residuals depend on earlier slots. */

import { dot, mean, percent, sum } from '../../../base/numbers.js';
import { chiSquareTail } from '../../../base/special.js';
import { levinsonDurbin } from '../../../dsp/linear-predictor.js';
import { sigmasFor } from '../../../dsp/significance.js';
import { lagSums } from '../../../dsp/spectrum.js';
import { clamped, products } from '../../../dsp/vectors.js';
import type { Misfit } from '../../model/calibration.js';
import { brief, type Checked, FALSE_ALARM, LEAST_SIZE, LEAST_UNEVENNESS, memorySuspects } from './misfit.js';

const MOST_LAGS = 1024;
const SPANS = [1, 4, 32, 256, MOST_LAGS];
const SHORT_LAGS = 32;
const LAG_SIGMAS = sigmasFor(1e-5, MOST_LAGS);
const CHART_POINTS = 256;
// Keeps an impulse from counting as a burst.
const MOST_SQUARE = 9;

/** Correlations at lags from 0, and the standard error of each. */
interface Correlations {
  values: Float64Array;
  error: number;
}

/** About their mean, with a mean square of 1 over the usable slots, and 0 elsewhere. Also gives their variance. */
function standard(values: Float64Array, usable: Float64Array): { values: Float64Array; variance: number } {
  const count = sum(usable);
  const usual = dot(values, usable) / count;
  const result = new Float64Array(values.length);
  for (let i = 0; i < result.length; i++) result[i] = usable[i] * (values[i] - usual);
  const variance = dot(result, result) / count;
  const scale = variance > 0 ? variance ** -0.5 : 0;
  for (let i = 0; i < result.length; i++) result[i] *= scale;
  return { values: result, variance };
}

function correlations(a: Float64Array, b: Float64Array, count: number): Correlations {
  const lags = Math.min(MOST_LAGS, count >> 3) + 1;
  return { values: lagSums(a, b, lags).map((total) => total / count), error: count ** -0.5 };
}

/** The share of a series that its past foretells, if that is beyond chance; else 0. */
function persistence({ values, error }: Correlations): number {
  const squares = values.subarray(1).map((value) => value * value);
  const shares = SPANS.filter((span) => span <= squares.length).map((span) => {
    const total = sum(squares.subarray(0, span));
    if (!(chiSquareTail(total / error ** 2, span) < FALSE_ALARM)) return 0;
    const excess = total - span * error ** 2;
    // A part that lasts for many lags shows its whole share at each.
    return span < SHORT_LAGS ? excess : Math.sqrt(excess / span);
  });
  const greatest = Math.max(...squares);
  return Math.min(1, Math.max(...shares, greatest > (LAG_SIGMAS * error) ** 2 ? greatest : 0));
}

function lagChart({ values, error }: Correlations, y: string): Misfit['chart'] {
  const lags = values.subarray(1);
  // It ends soon after the last lag that shows anything.
  const shown = Math.max(
    SHORT_LAGS,
    1.2 * lags.findLastIndex((value) => Math.abs(value) > LAG_SIGMAS * error),
  );
  const size = Math.ceil(Math.min(shown, lags.length) / CHART_POINTS);
  const points: [number, number][] = [];
  for (let first = 0; first < Math.min(shown, lags.length); first += size) {
    const group = [...lags.subarray(first, first + size)];
    const most = group.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
    points.push([first + group.indexOf(most) + 1, brief(most)]);
  }
  return { x: 'Slots apart', y, points, expected: 0, chance: brief(3 * error) };
}

export function colour({ z, usable, count }: Checked): Misfit | undefined {
  const { values } = standard(z, usable);
  const found = correlations(values, values, count);
  if (persistence(found) < LEAST_SIZE) return undefined;
  // Neighbours foretell each other too, so their shares do not add.
  const foretold = 1 - (levinsonDurbin(found.values.subarray(0, SHORT_LAGS + 1)).at(-1)?.left ?? 1);
  const size = Math.max(foretold, ...found.values.subarray(1).map((value) => value * value));
  const near = found.values.subarray(1, SHORT_LAGS + 1);
  const slow = mean(near) > 0 && mean(near) ** 2 > (0.25 * dot(near, near)) / near.length;
  return {
    test: 'colour',
    evidence: `they are not white, as earlier ones foretell ${percent(size)} of their variance`,
    size,
    doubts: ['wander', 'coloured'],
    ...(slow && { slow }),
    chart: lagChart(found, 'Correlation of residuals'),
  };
}

export function echo({ z, usable, light, count, slotSeconds }: Checked): Misfit | undefined {
  const everywhere = new Float64Array(light.length).fill(1);
  const found = correlations(standard(z, usable).values, standard(light, everywhere).values, count);
  const squares = found.values.map((value, lag) =>
    lag > 0 && Math.abs(value) > LAG_SIGMAS * found.error ? value * value : 0,
  );
  const size = Math.min(1, sum(squares));
  if (size < LEAST_SIZE) return undefined;
  const lag = squares.indexOf(Math.max(...squares));
  return {
    test: 'echo',
    evidence: `${percent(size)} of their variance follows earlier light, most of all that of ${lag} slot${lag > 1 ? 's' : ''} (${brief(1000 * lag * slotSeconds)} ms) before`,
    size,
    doubts: memorySuspects(size),
    chart: lagChart(found, 'Correlation of residual with earlier light'),
  };
}

export function bursts({ z, usable, count }: Checked): Misfit | undefined {
  const squares = clamped(products(z, z), 0, MOST_SQUARE);
  const { values, variance } = standard(squares, usable);
  const found = correlations(values, values, count);
  const unevenness = (persistence(found) * variance) / (sum(squares) / count) ** 2;
  if (!(unevenness >= LEAST_UNEVENNESS)) return undefined;
  return {
    test: 'bursts',
    evidence: `their variance comes and goes with time, by ${percent(Math.sqrt(unevenness))}`,
    size: Math.min(1, unevenness / 2),
    doubts: ['impulses', 'wander'],
    chart: lagChart(found, 'Correlation of squared residuals'),
  };
}

export function fading({ z, usable, light, count }: Checked): Misfit | undefined {
  const lit = standard(light, usable).values;
  const { values } = standard(products(z, lit), usable);
  const found = correlations(values, values, count);
  const size = persistence(found);
  if (size < LEAST_SIZE) return undefined;
  return {
    test: 'fading',
    evidence: `${percent(size)} of their variance acts as a gain that keeps changing`,
    size,
    doubts: ['drift', 'impulses', 'wander', 'interference', 'flicker'],
    chart: lagChart(found, 'Correlation of residual × light'),
  };
}
