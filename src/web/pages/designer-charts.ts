import { tabulate } from '../../base/numbers.js';
import { receivedPoints } from '../../link/channel.js';
import { designLevels } from '../../link/design.js';
import { decisionRegions } from '../../link/detector.js';
import { type Noise, varianceAt } from '../../link/noise.js';
import type { Series, XyChart, XyPoint } from '../../report/chart.js';
import type { Preview } from '../../server/messages.js';
import type { Curves } from './designer-link.js';

const LEAST_BER = 1e-6;

/** The labels that each LED sends, or all of them where LEDs are lit together. */
function byLed({ symbols }: Pick<Preview, 'symbols'>): { name: string; group: number; labels: number[] }[] {
  return [...new Set(symbols.map(({ led }) => led))]
    .sort((a, b) => Number(a) - Number(b))
    .map((led) => ({
      name: led ? `LED ${led}` : 'LEDs together',
      group: (led ?? 1) - 1,
      labels: symbols.filter((symbol) => symbol.led === led).map(({ label }) => label),
    }));
}

export function levelsChart(analysis: Preview, noise: Noise): XyChart {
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
  const series = byLed(analysis).map(
    ({ labels, ...look }): Series => ({
      ...look,
      style: 'line',
      points: labels
        .map((label) => levels[label])
        .sort((a, b) => a - b)
        .flatMap(bell),
    }),
  );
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

/** The points as two of the photodiodes see them. */
export function pointsChart(
  { channel, symbols, scheme }: Preview,
  noise: readonly Noise[],
  pair: number[],
): XyChart {
  const [x, y] = pair.map((n) =>
    receivedPoints([channel[n]], symbols).map((level) => level / Math.sqrt(noise[n].variance)),
  );
  const [across, up] = pair.map((n) => ({ label: `Photodiode ${n + 1} (multiples of σ)` }));
  const series = byLed({ symbols }).map(
    ({ labels, ...look }): Series => ({
      ...look,
      style: 'markers',
      points: labels.map((label) => ({ x: x[label], y: y[label] })),
    }),
  );
  return {
    kind: 'xy',
    title: `Received points under ${scheme}`,
    note: 'Each LED has a direction of its own. Errors follow where two points are within a few σ at every photodiode.',
    x: across,
    y: up,
    series,
  };
}

export function curvesChart({ curves, decibels, unit, sampled }: Curves, now: number): XyChart {
  const [min, max] = [decibels[0], decibels[decibels.length - 1]];
  return {
    kind: 'xy',
    title: `${sampled ? 'Sampled' : 'Exact'} BER of each scheme`,
    note: sampled
      ? 'One design of each, scaled to every power that the peak allows.'
      : 'Designed afresh at each power.',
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
