import { tabulate } from '../../base/numbers.js';
import type { LinkAnalysis } from '../../link/analyse.js';
import { designLevels } from '../../link/design.js';
import { decisionRegions } from '../../link/detector.js';
import { varianceAt } from '../../link/noise.js';
import type { Series, XyChart, XyPoint } from '../../report/chart.js';
import type { Curves } from './designer-model.js';

const LEAST_BER = 1e-6;

export function levelsChart(analysis: LinkAnalysis): XyChart {
  const noise = { variance: analysis.noise, varsigma: analysis.varsigma };
  const sigma = Math.sqrt(noise.variance);
  const levels = designLevels(analysis);
  const steps = levels.length > 64 ? 4 : 16;
  const bell = (level: number): XyPoint[] => {
    const width = Math.sqrt(varianceAt(noise, level)) / sigma;
    return tabulate(2 * steps + 1, (step) => {
      const z = 4 * (step / steps - 1);
      return { x: level / sigma + z * width, y: Math.exp((-z * z) / 2) / (width * Math.sqrt(2 * Math.PI)) };
    });
  };
  const series = analysis.orders.flatMap((order, m): Series[] => {
    const own = levels.filter((_, label) => analysis.symbols[label].led === m + 1).sort();
    return order > 0
      ? [{ name: `LED ${m + 1}`, style: 'line', group: m, points: [...own].flatMap(bell) }]
      : [];
  });
  const bounds = [...decisionRegions(levels, noise).bounds].filter((bound) => bound > 0);
  return {
    kind: 'xy',
    title: `Received levels under ${analysis.scheme}`,
    note: "Each symbol's density at the photodiode. Where two overlap, errors follow.",
    x: { label: 'Sample (multiples of σ)' },
    y: { label: 'Density', min: 0 },
    series,
    rules:
      bounds.length < 64
        ? { name: 'decision boundaries', at: bounds.map((bound) => bound / sigma) }
        : undefined,
  };
}

export function curvesChart({ curves, decibels, unit }: Curves, now: number): XyChart {
  const [min, max] = [decibels[0], decibels[decibels.length - 1]];
  return {
    kind: 'xy',
    title: 'Exact BER of each scheme',
    note: 'Designed afresh at each power.',
    x: { label: `Mean optical power (${unit})`, min, max },
    y: { label: 'Bit error rate', log: true, min: LEAST_BER, max: 1 },
    series: curves.map(({ scheme, ber }) => ({
      name: scheme,
      style: 'line',
      scheme,
      marked: true,
      points: ber.flatMap((y, i) => (y ? [{ x: decibels[i], y }] : [])),
    })),
    rules: now >= min && now <= max ? { name: 'this power', at: [now] } : undefined,
  };
}
