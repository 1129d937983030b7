import { type Design, designLevels } from './design.js';
import { levelGroups } from './distance.js';
import { liveLeds, splitBits } from './mapping.js';
import { equivocation, levelMixture, type Mixture, noiseDeviation, overlap, type Shape } from './mixture.js';
import { type Noise, varianceFactor } from './noise.js';

/** In bits per symbol, with all symbols equally likely. */
export interface Information {
  information: number;
  informationBound: number;
  /** The paper's Theorems 1 and 2 exactly as printed. They are not the information and its bound. */
  published: { information: number; bound: number };
}

/** As the noise variance goes to infinity and to zero, with the levels held. */
export interface InformationLimits {
  lowSnr: Information;
  highSnr: Information;
}

/** What Jensen's inequality loses when the symbols are wholly apart or wholly merged: 0.22 bit. */
const JENSEN_GAP = (Math.LOG2E - 1) / 2;

/** The paper's constants. It weights a symbol by the number of prefixes that its order has. */
function asPrinted({ orders, bits }: Design): { ceiling: number; mass: number; weight(led: number): number } {
  const { prefixBits: p, highCount, highOrder } = splitBits(liveLeds(orders).length, bits);
  const high = highCount / 2 ** p;
  const low = 1 - high;
  const lowTerms = low > 0 ? low * low * (p + 1) + low * Math.log2(highOrder / 2 / low) : 0;
  return {
    ceiling: lowTerms + high * high * p + high * Math.log2(highOrder / high),
    mass: low * low + high * high,
    weight: (led: number): number => (orders[led - 1] === highOrder ? high : low) / 2 ** bits,
  };
}

/** The received Gaussians, weighted truly and as the paper weights them. */
function mixtures(design: Design, mean: Shape, deviation: Shape): { truly: Mixture; printed: Mixture } {
  const levels = designLevels(design);
  const { weight } = asPrinted(design);
  return {
    truly: levelMixture(levels, mean, deviation),
    printed: levelMixture(levels, mean, deviation, (label) => weight(design.symbols[label].led ?? 1)),
  };
}

function trueValues(bits: number, truly: Mixture): Omit<Information, 'published'> {
  return {
    information: Math.max(0, bits - equivocation(truly)),
    informationBound: bits - Math.LOG2E / 2 - overlap(truly, 1, 1),
  };
}

/** Theorem 2 has 2vⱼ where the integral gives vᵢ + vⱼ. */
function printedBound(design: Design, printed: Mixture): number {
  const { ceiling, mass } = asPrinted(design);
  return ceiling - (mass * Math.LOG2E) / 2 - overlap(printed, 0, 2);
}

/** The mutual information between label and sample, and its closed-form lower bound. */
export function mutualInformation(design: Design, noise: Noise): Information {
  const { truly, printed } = mixtures(design, (level) => level, noiseDeviation(noise));
  return {
    ...trueValues(design.bits, truly),
    published: {
      information: asPrinted(design).ceiling - equivocation(printed),
      bound: printedBound(design, printed),
    },
  };
}

/**
 * With ς > 0 the true low-SNR limit is above zero, because the noise's variance still tells of the level.
 * The printed high-SNR limits take no account of symbols that coincide.
 */
export function informationLimits(design: Design, varsigma: number): InformationLimits {
  const { ceiling, mass } = asPrinted(design);
  const deviation: Shape = (level) => Math.sqrt(varianceFactor(varsigma, level));
  const { truly, printed } = mixtures(design, () => 0, deviation);
  const lowBound = printedBound(design, printed);
  const entropy = levelGroups(designLevels(design))
    .map((group) => group.length / design.symbols.length)
    .reduce((sum, share) => sum - share * Math.log2(share), 0);
  return {
    lowSnr: {
      ...trueValues(design.bits, truly),
      published: { information: lowBound + mass * JENSEN_GAP, bound: lowBound },
    },
    highSnr: {
      information: entropy,
      informationBound: entropy - JENSEN_GAP,
      published: { information: ceiling, bound: ceiling - mass * JENSEN_GAP },
    },
  };
}
