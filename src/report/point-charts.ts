/** Close-ups of one point of a run. */
import { sum } from '../base/numbers.js';
import { gaussianTail } from '../base/special.js';
import type { PhotodiodeSamples, PointResult } from '../bench/scoring/results.js';
import { varianceAt } from '../link/noise.js';
import { type HeatChart, measuredPoint, type XyChart, type XyPoint } from './chart.js';
import { formatCount } from './format.js';
import { formatDbfs } from './run-tables.js';

const LEVEL_AXIS = 'Sample above darkness (ADC counts)';

export const pointTitle = ({ scheme, power }: PointResult): string =>
  `${scheme} at ${formatDbfs(power)} dBFS`;

/** The samples of the nth photodiode in use, and what to call it in a title. */
function branchOf({ samples }: PointResult, n: number): [PhotodiodeSamples, string] {
  const own = samples.photodiodes?.[n];
  return own ? [own, `, photodiode ${own.photodiode}`] : [samples, ''];
}

export function histogramChart(point: PointResult, n = 0): XyChart {
  const [{ histogram, modelLevels, noise }, where] = branchOf(point, n);
  const { start, width, counts } = histogram;
  const { sent, boundaries } = point.samples;
  const deviations = modelLevels.map((level) => Math.sqrt(varianceAt(noise, level)));
  const above = (edge: number): number =>
    sum(modelLevels.map((level, label) => sent[label] * gaussianTail((edge - level) / deviations[label])));
  const tails = Array.from({ length: counts.length + 1 }, (_, bin) => above(start + bin * width));
  const centre = (bin: number): number => start + (bin + 0.5) * width;
  return {
    kind: 'xy',
    title: `Samples of ${pointTitle(point)}${where}`,
    note: `${formatCount(sum(counts))} samples as the detector saw them, over the density ${boundaries.length > 0 ? 'and boundaries ' : ''}that the calibration gives. The end bins also hold all that fell beyond them.`,
    x: { label: LEVEL_AXIS, min: start, max: start + counts.length * width },
    y: { label: `Samples per ${width > 1 ? `${width} counts` : 'count'}`, min: 0 },
    series: [
      { name: 'measured', style: 'bars', points: counts.map((y, bin) => ({ x: centre(bin), y })) },
      {
        name: 'model',
        style: 'line',
        points: counts.map((_, bin) => ({ x: centre(bin), y: tails[bin] - tails[bin + 1] })),
      },
    ],
    rules: boundaries.length < 128 ? { name: 'decision boundaries', at: boundaries } : undefined,
  };
}

export function confusionChart(point: PointResult): HeatChart {
  const { labelsPerCell, counts } = point.confusion;
  const values = Array.from(
    { length: point.samples.leds.length / labelsPerCell },
    (_, cell) => cell * labelsPerCell,
  );
  return {
    kind: 'heat',
    title: `Confusion of ${pointTitle(point)}`,
    note: `${formatCount(point.ledErrors)} symbols went to another LED and ${formatCount(point.levelErrors)} to another level.${labelsPerCell > 1 ? ` Each cell holds ${labelsPerCell} labels.` : ''}`,
    x: { label: 'Label decided', values },
    y: { label: 'Label sent', values },
    colour: { label: 'Symbols', log: true },
    cells: counts.map(([sent, decided, count]) => [decided, sent, count]),
  };
}

/** The check on predistortion: where each symbol's light really landed. */
export function constellationChart(point: PointResult, n = 0): XyChart {
  const [{ askedLevels, measuredLevels, noise }, where] = branchOf(point, n);
  const { leds, sent } = point.samples;
  const missesOf = (led: number): XyPoint[] =>
    measuredLevels.flatMap((level, label) => {
      if (level === null || leds[label] !== led) return [];
      const error = Math.sqrt(varianceAt(noise, level) / sent[label]);
      return [measuredPoint(askedLevels[label], level - askedLevels[label], error)];
    });
  return {
    kind: 'xy',
    title: `Constellation of ${pointTitle(point)}${where}`,
    note: `Each symbol's mean sample against the level that its design asks for, with 95% intervals. σ is ${Math.sqrt(noise.variance).toFixed(2)} counts.`,
    x: { label: 'Level asked (ADC counts)' },
    y: { label: 'Measured less asked (counts)' },
    series: [...new Set(leds)]
      .sort((a, b) => a - b)
      .map((led) => ({
        name: led > 0 ? `LED ${led}` : 'several LEDs',
        style: 'markers',
        group: Math.max(0, led - 1),
        points: missesOf(led),
      })),
  };
}
