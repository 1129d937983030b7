/** The received constellation of several photodiodes, over the model's points. */
import { dot, mean, percent, sum } from '../base/numbers.js';
import type { PointResult, PointSamples } from '../bench/scoring/results.js';
import type { Series, XyChart, XyPoint } from './chart.js';
import { formatCount } from './format.js';
import { pointTitle } from './point-charts.js';

const ROUNDS = 200;

interface Plane {
  labels: [x: string, y: string];
  note: string;
  place(values: number[]): XyPoint;
}

type Photodiodes = NonNullable<PointSamples['photodiodes']>;

/** The unit vector along which these spread most, at right angles to those found. By power iteration. */
function widestDirection(vectors: Float64Array[], found: Float64Array[]): Float64Array {
  const tidy = (vector: Float64Array): Float64Array => {
    const rest = found.reduce(
      (left, unit) => left.map((value, n) => value - dot(vector, unit) * unit[n]),
      vector,
    );
    const length = Math.hypot(...rest);
    return rest.map((value) => value / length);
  };
  let direction = tidy(vectors[0].map((_, n) => 2 + Math.sin(1 + n * (1 + found.length))));
  // A little of the old direction is kept, for points that lie on one line and do not spread across it.
  const inertia = 1e-6 * sum(vectors.map((vector) => dot(vector, vector))) || 1;
  for (let round = 0; round < ROUNDS; round++) {
    const next = direction.map((value) => inertia * value);
    for (const vector of vectors) {
      const along = dot(vector, direction);
      for (let n = 0; n < next.length; n++) next[n] += along * vector[n];
    }
    direction = tidy(next);
  }
  return direction;
}

/** Two photodiodes are the axes. Of more, each is scaled by its noise, and the points' two principal axes are. */
function planeOf(photodiodes: Photodiodes, points: number[][]): Plane {
  if (photodiodes.length === 2) {
    const [x, y] = photodiodes.map(
      ({ photodiode }) => `Photodiode ${photodiode} (ADC counts above darkness)`,
    );
    return { labels: [x, y], note: '', place: ([x, y]) => ({ x, y }) };
  }
  const centre = photodiodes.map(({ modelLevels }) => mean(modelLevels));
  const scaled = (values: number[]): Float64Array =>
    Float64Array.from(values, (value, n) => (value - centre[n]) / Math.sqrt(photodiodes[n].noise.variance));
  const vectors = points.map(scaled);
  const first = widestDirection(vectors, []);
  const second = widestDirection(vectors, [first]);
  const shown = sum(vectors.map((vector) => dot(vector, first) ** 2 + dot(vector, second) ** 2));
  const share = shown / sum(vectors.map((vector) => dot(vector, vector))) || 1;
  return {
    labels: ['First principal axis (σ)', 'Second principal axis (σ)'],
    note: ` This plane holds ${percent(share)} of the points' spread over ${photodiodes.length} photodiodes, so points that meet here may lie apart.`,
    place: (values) => ({ x: dot(scaled(values), first), y: dot(scaled(values), second) }),
  };
}

/** None for one photodiode. */
export function scatterChart(point: PointResult): XyChart | undefined {
  const { photodiodes, leds, scatter = [] } = point.samples;
  if (!photodiodes) return undefined;
  const points = leds.map((_, label) => photodiodes.map(({ modelLevels }) => modelLevels[label]));
  const { labels, note, place } = planeOf(photodiodes, points);
  const each = (make: (led: number) => Omit<Series, 'name' | 'style'>): Series[] =>
    [...new Set(leds)]
      .sort((a, b) => a - b)
      .map((led) => ({
        name: led > 0 ? `LED ${led}` : 'symbols',
        style: 'markers',
        group: Math.max(0, led - 1),
        ...make(led),
      }));
  const received = each((led) => ({
    faint: true,
    points: scatter.filter(([label]) => leds[label] === led).map(([, ...values]) => place(values)),
  }));
  const model: Series = { name: 'model', style: 'markers', inked: true, points: points.map(place) };
  const count =
    scatter.length > 0
      ? `${formatCount(scatter.length)} symbols as the detector saw them, by the LED sent.`
      : 'The symbols are drawn when the run ends.';
  return {
    kind: 'xy',
    title: `Received constellation of ${pointTitle(point)}`,
    note: count + note,
    x: { label: labels[0] },
    y: { label: labels[1] },
    series: [...received, model],
  };
}
