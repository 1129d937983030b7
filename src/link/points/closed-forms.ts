import { gaussianTail } from '../../base/special.js';
import { type Noise, varianceAt } from '../noise.js';

/** For N alike and independent photodiodes: the lower bound on the information, and the worst Q(d/2). */
export function closedForms(
  points: Float64Array,
  size: number,
  noise: Noise,
): { informationBound: number; pairwiseError: number } {
  const count = points.length / size;
  const variances = points.map((level) => varianceAt(noise, level));
  let overlap = 0;
  let nearest = Infinity;
  for (let sent = 0; sent < count; sent++) {
    let sum = 0;
    for (let other = 0; other < count; other++) {
      let shares = 1;
      let exponent = 0;
      let apart = 0;
      for (let n = 0; n < size; n++) {
        const gap = points[sent * size + n] - points[other * size + n];
        const own = variances[sent * size + n];
        const both = own + variances[other * size + n];
        shares *= own / both;
        exponent += (gap * gap) / (2 * both);
        apart += (gap * gap) / own;
      }
      sum += Math.sqrt(shares) * Math.exp(-exponent);
      if (other !== sent) nearest = Math.min(nearest, apart);
    }
    overlap += Math.log2(sum) / count;
  }
  return {
    informationBound: Math.log2(count) - (size * Math.LOG2E) / 2 - overlap,
    pairwiseError: gaussianTail(Math.sqrt(nearest) / 2),
  };
}
