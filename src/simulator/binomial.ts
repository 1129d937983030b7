import type { Random } from '../base/random.js';

/** Fewer trials than this are quicker to draw one by one. */
const FEW = 8;

/** A gamma variable of shape 1 or more, by Marsaglia and Tsang's method. */
function gamma(random: Random, shape: number): number {
  const scale = shape - 1 / 3;
  const spread = 1 / Math.sqrt(9 * scale);
  for (;;) {
    const x = random.gaussian();
    const root = 1 + spread * x;
    const cube = root * root * root;
    if (root <= 0) continue;
    const u = random.uniform();
    if (u < 1 - 0.0331 * x * x * x * x || Math.log(u) < (x * x) / 2 + scale * (1 - cube + Math.log(cube)))
      return scale * cube;
  }
}

/**
 * How many of so many trials succeed, which is how many uniform numbers fall below the chance. Their median has a
 * beta distribution, and drawing it settles half of them at once.
 */
export function binomial(random: Random, trials: number, chance: number): number {
  if (chance >= 1) return trials;
  let [successes, left, p] = [0, trials, chance];
  while (left > FEW) {
    const rank = Math.ceil(left / 2);
    const below = gamma(random, rank);
    const median = below / (below + gamma(random, left + 1 - rank));
    if (median < p) {
      successes += rank;
      left -= rank;
      p = (p - median) / (1 - median);
    } else {
      left = rank - 1;
      p /= median;
    }
  }
  for (; left > 0; left--) if (random.uniform() < p) successes++;
  return successes;
}
