import { levelGroups } from './distance.js';
import { type Noise, varianceAt } from './noise.js';

/** Weighted Gaussians, in order of mean and so of deviation. */
export interface Mixture {
  means: Float64Array;
  deviations: Float64Array;
  weights: Float64Array;
}

export type Shape = (level: number) => number;

/** Quadrature needs room for its nodes between the floating-point numbers around a level. */
export function noiseDeviation(noise: Noise): Shape {
  return (level: number): number => Math.max(Math.sqrt(varianceAt(noise, level)), level * 1e-10);
}

/** A Gaussian for each of the levels, which are given by label and are equally likely by default. */
export function levelMixture(
  levels: Float64Array,
  mean: Shape,
  deviation: Shape,
  weight: (label: number) => number = () => 1 / levels.length,
): Mixture {
  const rising = levelGroups(levels).flat();
  return {
    means: Float64Array.from(rising, (label) => mean(levels[label])),
    deviations: Float64Array.from(rising, (label) => deviation(levels[label])),
    weights: Float64Array.from(rising, weight),
  };
}

/** Less than 1e-15 of a Gaussian lies beyond this many deviations. */
const SPAN = 8;
/** The five-point Gauss–Legendre rule on [−1, 1]. */
const NODES = [-0.906179845938664, -0.5384693101056831, 0, 0.5384693101056831, 0.906179845938664];
const NODE_WEIGHTS = [
  0.2369268850561891, 0.4786286704993665, 0.5688888888888889, 0.4786286704993665, 0.2369268850561891,
];

/** Edges of panels, none wider than 1.5 deviations of the narrowest Gaussian that reaches into it. */
function panelEdges({ means, deviations }: Mixture): number[] {
  const marks: { at: number; deviation: number }[] = [];
  deviations.forEach((deviation, i) => {
    for (let z = -SPAN; z <= SPAN; z++) marks.push({ at: means[i] + z * deviation, deviation });
  });
  marks.sort((a, b) => a.at - b.at);
  const edges = [marks[0].at];
  for (const { at, deviation } of marks) if (at - edges[edges.length - 1] > deviation / 2) edges.push(at);
  return edges;
}

/** Σᵢ wᵢ·E[log₂ Σⱼ wⱼp(y|j) / wᵢp(y|i)], by quadrature on one grid that all the Gaussians share. */
export function equivocation(mixture: Mixture): number {
  const { means, deviations, weights } = mixture;
  const logHeights = weights.map((weight, i) => Math.log(weight / (deviations[i] * Math.sqrt(2 * Math.PI))));
  const starts = means.map((mean, i) => mean - SPAN * deviations[i]);
  for (let i = starts.length - 2; i >= 0; i--) starts[i] = Math.min(starts[i], starts[i + 1]);
  const edges = panelEdges(mixture);
  let nats = 0;
  for (let panel = 1, first = 0, end = 0; panel < edges.length; panel++) {
    while (first < end && means[first] + SPAN * deviations[first] <= edges[panel - 1]) first++;
    while (end < means.length && starts[end] < edges[panel]) end++;
    if (end - first < 2) continue;
    const half = (edges[panel] - edges[panel - 1]) / 2;
    for (let node = 0; node < NODES.length; node++) {
      const y = edges[panel] + half * (NODES[node] - 1);
      let sum = 0;
      let logSum = 0;
      for (let i = first; i < end; i++) {
        const z = (y - means[i]) / deviations[i];
        const logDensity = logHeights[i] - (z * z) / 2;
        const density = Math.exp(logDensity);
        sum += density;
        if (density > 0) logSum += density * logDensity;
      }
      if (sum > 0) nats += half * NODE_WEIGHTS[node] * (sum * Math.log(sum) - logSum);
    }
  }
  return Math.max(0, nats * Math.LOG2E);
}

/** Σᵢ wᵢ·log₂ Σⱼ (wⱼ/wᵢ)·√(vᵢ/s)·exp(−(rᵢ − rⱼ)²/2s), where s = own·vᵢ + other·vⱼ. */
export function overlap({ means, deviations, weights }: Mixture, own: number, other: number): number {
  let total = 0;
  for (let i = 0; i < means.length; i++) {
    let sum = 0;
    for (let j = 0; j < means.length; j++) {
      const ratio = deviations[j] / deviations[i];
      const z = (means[i] - means[j]) / deviations[i];
      const spread = own + other * ratio * ratio;
      if (z * z < 100 * spread) sum += (weights[j] * Math.exp((-z * z) / (2 * spread))) / Math.sqrt(spread);
    }
    total += weights[i] * Math.log2(sum / weights[i]);
  }
  return total;
}
