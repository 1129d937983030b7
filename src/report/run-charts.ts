import type { PointResult, TraceEntry } from '../bench/scoring/results.js';
import type { RunReport } from '../logbook/records.js';
import { berChart, berOverTimeChart } from './ber-charts.js';
import type { HeatChart, XyChart } from './chart.js';
import { misfitChart } from './flaw-charts.js';
import { confusionChart, constellationChart, histogramChart } from './point-charts.js';
import { recordingCharts } from './recording.js';
import { scatterChart } from './scatter-chart.js';

function overTime(
  title: string,
  yLabel: string,
  { trace, settings }: RunReport,
  lines: [name: string, pick: (entry: TraceEntry) => number][],
): XyChart {
  return {
    kind: 'xy',
    title,
    note: `As the ${settings.pilots === 'none' ? 'decisions' : 'pilots'} showed it. Each value is held until the next.`,
    x: { label: 'Rig time (s)' },
    y: {
      label: yLabel,
      min: 0,
      max: 1.1 * Math.max(1, ...lines.map(([, pick]) => Math.max(...trace.map(pick)))),
    },
    series: lines.map(([name, pick]) => ({
      name,
      style: 'steps',
      points: trace.map((entry) => ({ x: entry.seconds, y: pick(entry) })),
    })),
  };
}

export function gainsChart(run: RunReport): XyChart {
  const { info } = run;
  return overTime(
    'Gains over time',
    (info.photodiodes ?? 1) > 1 ? 'Norm of the gains (ADC counts)' : 'Gain (ADC counts)',
    run,
    Array.from({ length: info.leds }, (_, m) => [`LED ${m + 1}`, ({ gains }) => gains[m]]),
  );
}

export function ambientChart(run: RunReport): XyChart {
  const { info } = run;
  const where = (info.photodiodes ?? 1) > 1 ? ' at the first photodiode in use' : '';
  return overTime('Room light over time', `ADC counts${where}`, run, [
    ['reading in darkness', ({ ambient }) => ambient],
    ['flicker, rms', ({ flickerRms }) => flickerRms],
  ]);
}

/**
 * The index of the point most worth a close look: the cleanest that still shows errors, among those that depart from
 * the simulation if any does.
 */
export function focusPoint({ points, diagnosis }: RunReport): number {
  const all = [...points.keys()];
  const diagnosed = diagnosis?.causes.length ? diagnosis.points : [];
  const departing = all.filter((index) => ['worse', 'better'].includes(points[index].verdict));
  const both = departing.filter((index) => diagnosed.includes(index));
  const candidates = [both, departing, diagnosed].find(({ length }) => length > 0) ?? all;
  const rank = (index: number): number =>
    points[index].symbolErrors >= 10 ? (points[index].measuredBer ?? 1) : 2;
  return candidates.reduce((a, b) => (rank(b) < rank(a) ? b : a));
}

/** Each photodiode after the first in use has its number in its charts' names. */
export function pointCharts(point: PointResult): Record<string, XyChart | HeatChart> {
  const scatter = scatterChart(point);
  const others = (point.samples.photodiodes ?? []).flatMap(({ photodiode }, n) =>
    n > 0
      ? [
          [`histogram-${photodiode}`, histogramChart(point, n)],
          [`constellation-${photodiode}`, constellationChart(point, n)],
        ]
      : [],
  );
  return {
    ...(scatter && { scatter }),
    histogram: histogramChart(point),
    confusion: confusionChart(point),
    constellation: constellationChart(point),
    ...Object.fromEntries(others),
  };
}

/** Every chart of a run, by a name fit for a file, with the close-ups of one point. */
export function runCharts(
  run: RunReport,
  index: number = focusPoint(run),
): Record<string, XyChart | HeatChart> {
  const closeUps = Object.entries(pointCharts(run.points[index]));
  const unexplained = misfitChart(run.diagnosis?.misfits);
  return {
    ber: berChart(run),
    ...recordingCharts(run),
    ...Object.fromEntries(closeUps.map(([name, chart]) => [`point-${index + 1}-${name}`, chart])),
    'ber-over-time': berOverTimeChart(run),
    gains: gainsChart(run),
    ambient: ambientChart(run),
    ...(unexplained && { unexplained }),
  };
}
