import { tabulate } from '../base/numbers.js';
import { varianceFactor } from './noise.js';

/** Whether levels low ≤ high differ by rounding alone, as 0.25 × 0.4 and 0.15 × 2/3 do. */
export function coincide(low: number, high: number): boolean {
  return high - low <= 1e-14 * Math.abs(high);
}

/** (b − a)/√(1 + ς²b) for levels a ≤ b. */
export function distance(low: number, high: number, varsigma: number): number {
  return coincide(low, high) ? 0 : (high - low) / Math.sqrt(varianceFactor(varsigma, high));
}

/** The level at distance t above another. */
export function levelAbove(level: number, t: number, varsigma: number): number {
  const half = (t * varsigma * varsigma) / 2;
  return level + t * (half + Math.sqrt(varianceFactor(varsigma, level) + half * half));
}

/** The least distance over all pairs, which is always between neighbours. Infinite for one level. */
export function minDistance(levels: ArrayLike<number>, varsigma: number): number {
  const sorted = Float64Array.from(levels).sort();
  let least = Infinity;
  for (let i = 1; i < sorted.length; i++) {
    least = Math.min(least, distance(sorted[i - 1], sorted[i], varsigma));
  }
  return least;
}

/** The labels in order of level, with those of equal levels together in one group, lowest label first. */
export function levelGroups(levels: ArrayLike<number>): number[][] {
  const labels = tabulate(levels.length, (label) => label).sort((a, b) => levels[a] - levels[b]);
  const groups: number[][] = [];
  labels.forEach((label, i) => {
    if (i > 0 && coincide(levels[labels[i - 1]], levels[label])) groups[groups.length - 1].push(label);
    else groups.push([label]);
  });
  for (const group of groups) if (group.length > 1) group.sort((a, b) => a - b);
  return groups;
}
