/** Tests of how residuals depend on what was sent. */

import { percent, sum, tabulate } from '../../../base/numbers.js';
import { chiSquareTail } from '../../../base/special.js';
import { affine, clamped, products, stepsBack } from '../../../dsp/vectors.js';
import type { Misfit } from '../../model/calibration.js';
import { brief, type Checked, FALSE_ALARM, LEAST_SIZE, LEAST_UNEVENNESS, memorySuspects } from './misfit.js';

const BANDS = 8;
const MOST_LEDS = 16;
const FEWEST_IN_GROUP = 16;
const QUANTILE_SAMPLES = 1024;
const MOST_SQUARE = 16;
const OUTLYING = 4.5;
const LEAST_FOLLOWING = 0.3;

/** A way to sort slots into groups. */
interface Grouping {
  name: string;
  groups: Int32Array;
}

/** Gives each value its band, of several that hold about as many each. */
function bandsOf(values: Float64Array): Int32Array {
  const stride = Math.ceil(values.length / QUANTILE_SAMPLES);
  const rising = new Float64Array(Math.floor(values.length / stride))
    .map((_, k) => values[k * stride])
    .sort();
  const edges = tabulate(BANDS - 1, (k) => rising[Math.floor(((k + 1) * rising.length) / BANDS)]);
  const bands = new Int32Array(values.length);
  for (const edge of edges) for (let i = 0; i < bands.length; i++) bands[i] += +(values[i] > edge);
  return bands;
}

/** Each slot's group together with that of a slot before it. */
function paired(own: Int32Array, lag: number, size: number): Int32Array {
  const groups = new Int32Array(own.length);
  for (let i = lag; i < groups.length; i++) groups[i] = own[i - lag] * size + own[i];
  return groups;
}

/** The variance between the groups' means of some values, if it is beyond chance, and those means. */
function between(
  values: Float64Array,
  usable: Float64Array,
  { name, groups }: Grouping,
): { name: string; variance: number; usual: number; means: number[]; error: number } {
  const [counts, sums] = tabulate(2, () => new Float64Array((MOST_LEDS + 1) ** 2));
  let squares = 0;
  for (let i = 0; i < values.length; i++) {
    counts[groups[i]] += usable[i];
    sums[groups[i]] += usable[i] * values[i];
    squares += usable[i] * values[i] * values[i];
  }
  const [count, filled] = [
    sum(counts),
    [...counts.keys()].filter((group) => counts[group] >= FEWEST_IN_GROUP),
  ];
  const usual = sum(sums) / count;
  const within = squares / count - usual * usual;
  const chiSquare =
    sum(filled.map((group) => (sums[group] - usual * counts[group]) ** 2 / counts[group])) / within;
  // Squares are skewed, so their means need a wider margin than the χ² law gives.
  const real = filled.length > 1 && chiSquareTail(chiSquare / 1.2, filled.length - 1) < FALSE_ALARM;
  return {
    name,
    variance: real ? ((chiSquare - filled.length) * within) / count : 0,
    usual,
    means: filled.map((group) => sums[group] / counts[group]),
    error: Math.sqrt((within * filled.length) / count),
  };
}

function worst(
  values: Float64Array,
  usable: Float64Array,
  groupings: Grouping[],
): ReturnType<typeof between> {
  return groupings
    .map((grouping) => between(values, usable, grouping))
    .reduce((a, b) => (b.variance > a.variance ? b : a));
}

function groupChart({ name, means, usual, error }: ReturnType<typeof between>, y: string): Misfit['chart'] {
  const points = means.map((value, k): [number, number] => [k + 1, brief(value)]);
  return { x: `Group of slots, by ${name}`, y, points, expected: brief(usual), chance: brief(3 * error) };
}

function ledsOf({ leds }: Checked): Int32Array {
  const folded = leds.slice();
  for (let i = 0; i < folded.length; i++)
    if (leds[i] > MOST_LEDS) folded[i] = 1 + ((leds[i] - 1) % MOST_LEDS);
  return folded;
}

export function pairs(checked: Checked): Misfit | undefined {
  const [leds, bands] = [ledsOf(checked), bandsOf(checked.light)];
  const found = worst(checked.z, checked.usable, [
    { name: 'the LED and the one before it', groups: paired(leds, 1, MOST_LEDS + 1) },
    { name: 'the LED and the one two slots before', groups: paired(leds, 2, MOST_LEDS + 1) },
    { name: 'the level and the one before it', groups: paired(bands, 1, BANDS) },
    { name: 'the level and the one two slots before', groups: paired(bands, 2, BANDS) },
  ]);
  if (found.variance < LEAST_SIZE) return undefined;
  const size = Math.min(1, found.variance);
  return {
    test: 'pairs',
    evidence: `${percent(size)} of their variance depends on ${found.name}`,
    size,
    doubts: [...memorySuspects(size), 'impulses'],
    chart: groupChart(found, 'Mean residual (σ)'),
  };
}

const stepsOf = (light: Float64Array): Float64Array => affine(stepsBack(light, 1), -1);

/** An impulse knows nothing of the light, so it goes up or down whatever was sent. */
export function outliers({ z, usable, light }: Checked): Misfit | undefined {
  const wild = usable.slice();
  for (let i = 0; i < wild.length; i++) if (!(Math.abs(z[i]) > OUTLYING)) wild[i] = 0;
  if (sum(wild) < 2 * FEWEST_IN_GROUP) return undefined;
  const [steps, signs] = [stepsOf(light), z.map(Math.sign)];
  const groups = Int32Array.from(steps, (step) => Number(step > 0));
  const found = between(signs, wild, { name: 'whether the light fell or rose', groups });
  if (found.variance < LEAST_FOLLOWING) return undefined;
  const banded = between(signs, wild, { name: 'the step from the slot before', groups: bandsOf(steps) });
  return {
    test: 'outliers',
    evidence: `their outliers ${found.means[0] > found.means[1] ? 'lean towards' : 'overshoot from'} the light of the slot before, as when a reading is stale or mistimed`,
    size: found.variance,
    doubts: ['impulses', 'settling'],
    chart: groupChart(banded.means.length > 2 ? banded : found, 'Mean sign of the outliers'),
  };
}

export function spread(checked: Checked): Misfit | undefined {
  const { z, usable, light } = checked;
  const leds = ledsOf(checked);
  const found = worst(clamped(products(z, z), 0, MOST_SQUARE), usable, [
    { name: 'the LED', groups: leds },
    { name: 'the LED of the slot before', groups: leds.slice().copyWithin(1, 0).fill(0, 0, 1) },
    { name: 'the level', groups: bandsOf(light) },
    { name: 'the step from the slot before', groups: bandsOf(stepsOf(light)) },
  ]);
  const unevenness = found.variance / found.usual ** 2;
  if (!(unevenness >= LEAST_UNEVENNESS)) return undefined;
  return {
    test: 'spread',
    evidence: `their variance changes by ${percent(Math.sqrt(unevenness))} with ${found.name}, beyond what σ and ς allow`,
    size: Math.min(1, unevenness / 2),
    doubts: ['impulses', 'settling', 'asymmetry'],
    chart: groupChart(found, 'Variance over the fitted one'),
  };
}
