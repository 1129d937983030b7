import { expect, test } from 'vitest';
import { gaussianDensity } from '../../src/base/special.js';
import { analyseLink } from '../../src/link/analyse.js';
import { designLevels, designLink, SCHEMES } from '../../src/link/design.js';
import { informationLimits, mutualInformation } from '../../src/link/information.js';
import { varianceAt } from '../../src/link/noise.js';
import { EXAMPLE_GAINS, randomLink } from '../support/links.js';

const three = { gains: [0.9, 0.37, 0.61], bits: 4, scheme: 'cabm' as const, power: 1, varsigma: 0 };

/** The definition, by a plain sum over a fine even grid. */
function byDefinition(levels: number[], noise) {
  const deviations = levels.map((level) => Math.sqrt(varianceAt(noise, level)));
  const [step, reach] = [Math.min(...deviations) / 8, Math.max(...levels) + 9 * Math.max(...deviations)];
  let bits = 0;
  for (let y = -reach; y < reach; y += step) {
    const densities = levels.map((level, i) => gaussianDensity((y - level) / deviations[i]) / deviations[i]);
    const mixed = densities.reduce((a, b) => a + b) / levels.length;
    for (const p of densities) if (p > 1e-200) bits += (step * p * Math.log2(p / mixed)) / levels.length;
  }
  return bits;
}

test('0 ≤ information ≤ K, and bound ≤ information', () => {
  for (let seed = 0; seed < 400; seed++) {
    const link = randomLink(seed, 1 + (seed % 17), 6);
    const design = designLink({ ...link, scheme: SCHEMES[seed % 6] });
    const noise = { variance: 10 ** (4 - (seed % 41) / 2), varsigma: link.varsigma };
    const { information, informationBound } = mutualInformation(design, noise);
    expect(information).toBeGreaterThanOrEqual(0);
    expect(information).toBeLessThanOrEqual(link.bits);
    expect(informationBound).toBeLessThanOrEqual(information);
  }
});

test.each([1e-5, 1e-3, 1])(
  'narrow Gaussians inside wide ones are integrated well, at σ² = %d',
  (variance) => {
    const design = designLink({ ...three, scheme: 'optimal', varsigma: 100 });
    const noise = { variance, varsigma: 100 };
    const expected = byDefinition([...designLevels(design)], noise);
    expect(mutualInformation(design, noise).information).toBeCloseTo(expected, 5);
  },
);

test('Theorem 1 runs from 2.25 to 4.25 bits where the truth runs from 0 to 4', () => {
  const { lowSnr, highSnr } = informationLimits(designLink(three), 0);
  expect(lowSnr.information).toBeCloseTo(0, 6);
  expect(lowSnr.published.information).toBeCloseTo(2.25, 12);
  expect(highSnr).toMatchObject({ information: 4, published: { information: 4.25 } });
});

test.each([0, 3])('the limits are what extreme noise gives, with ς = %d', (varsigma) => {
  const design = designLink({ ...three, varsigma });
  const { lowSnr, highSnr } = informationLimits(design, varsigma);
  for (const [limit, variance] of [
    [lowSnr, 1e14],
    [highSnr, 1e-40],
  ] as const) {
    const found = mutualInformation(design, { variance, varsigma });
    expect(found.information).toBeCloseTo(limit.information, 5);
    expect(found.informationBound).toBeCloseTo(limit.informationBound, 5);
    expect(found.published.bound).toBeCloseTo(limit.published.bound, 5);
  }
});

test('symbols that coincide cost information at any SNR', () => {
  const { information, limits } = analyseLink({
    gains: EXAMPLE_GAINS,
    bits: 4,
    scheme: 'strongest',
    noise: 1e-30,
  });
  expect(limits.highSnr.information).toBe(3.75);
  expect(information).toBeCloseTo(3.75, 5);
});

test('every number is finite at the corners of what a request may hold', () => {
  const corners = [[1e-100, 1e30, 1], [1e-100, 2e-100], [1e30]].flatMap((gains) =>
    [1e-40, 5e29].flatMap((power) =>
      [1e-40, 1e30].flatMap((noise) => [0, 1e9].map((varsigma) => ({ gains, power, noise, varsigma }))),
    ),
  );
  for (const corner of corners) {
    for (const scheme of SCHEMES.filter((one) => one !== 'gsm' || corner.gains.length > 1)) {
      const analysis = analyseLink({ ...corner, scheme, peak: 2 * corner.power });
      // Where several LEDs are lit, a symbol has no one LED, and the paper has no bound.
      const text = JSON.stringify(analysis);
      const several = ['gsm', 'repetition', 'multiplexing'].includes(scheme);
      expect(
        several ? text.replace(/"(led|published|limits)":null/g, '') : text,
        JSON.stringify({ ...corner, scheme }),
      ).not.toContain('null');
      expect(analysis.informationBound).toBeLessThanOrEqual(analysis.information);
    }
  }
});
