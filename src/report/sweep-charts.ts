/** A sweep's BER along a line, as maps, or against bit rate. */

import { GOODPUT_DEFINITION } from '../bench/experiments/sweeps/rate.js';
import { FEC_THRESHOLD } from '../bench/scoring/measures/threshold.js';
import type { Position } from '../link/lambertian.js';
import type { StepReport, SweepPoint, SweepReport } from '../logbook/records.js';
import { berPlot, fecLine } from './ber-charts.js';
import type { Chart, HeatChart, Series, XyChart } from './chart.js';
import { formatDbfs } from './run-tables.js';
import { curvesOf, kilobits, type SweepCurve, sweepTitle } from './sweep-tables.js';

interface StepAxis {
  label: string;
  of(step: StepReport): number;
}

const AXES = ['x (m)', 'y (m)', 'Height (m)'];
const BIT_RATE: StepAxis = { label: 'Bit rate (kbit/s)', of: (step) => kilobits(step) };
// Places that stray from a line by less than this share of its length are on it.
const STRAIGHT = 0.01;
const MOST_MAPS = 24;
// A scale reaches down this far for the BER of a design that was only simulated.
const LEAST_ADAPTED = 1e-6;

const distinct = (values: number[]): number[] => [...new Set(values)].sort((a, b) => a - b);
const positionOf = ({ position }: StepReport): Position => position ?? [0, 0, 0];
const apart = (a: Position, b: Position): number => Math.hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);

/** The axes along which the places differ. */
function varied(places: Position[]): number[] {
  return [0, 1, 2].filter((axis) => places.some((place) => place[axis] !== places[0][axis]));
}

/** The coordinate that tells the places apart, if they lie on a line. */
function lineAxis(places: Position[]): StepAxis | undefined {
  const axes = varied(places);
  if (axes.length === 0) return undefined;
  if (axes.length === 1) return { label: AXES[axes[0]], of: (step) => positionOf(step)[axes[0]] };
  const furthest = (from: Position): Position =>
    places.reduce((a, b) => (apart(b, from) > apart(a, from) ? b : a));
  const end = furthest(places[0]);
  const start = furthest(end);
  const length = apart(start, end);
  const aside = (place: Position): number => {
    const along = (apart(start, place) ** 2 - apart(end, place) ** 2 + length ** 2) / (2 * length);
    return Math.sqrt(Math.max(0, apart(start, place) ** 2 - along ** 2));
  };
  if (places.some((place) => aside(place) > STRAIGHT * length)) return undefined;
  return { label: `Distance from ${start.join(', ')} (m)`, of: (step) => apart(start, positionOf(step)) };
}

function conditions({ steps, hold }: SweepReport): string {
  const { bits, points } = steps.find((step) => step.points.length > 0) ?? steps[0];
  const powers = distinct(points.map(({ power }) => power));
  const power = powers.length === 1 ? ` at ${formatDbfs(powers[0])} dBFS` : '';
  return `K = ${bits}${power}, ${hold ? "holding the first run's design" : 'designed at each step'}.`;
}

const variantOf = (curves: SweepCurve[], i: number): number =>
  curves.slice(0, i).filter(({ scheme }) => scheme === curves[i].scheme).length;

/** A figure of each point, as a series in each curve's own look. */
function seriesOf(
  curves: SweepCurve[],
  axis: StepAxis,
  look: Pick<Series, 'role' | 'style'>,
  figure: (point: SweepPoint, step: StepReport) => number | null | undefined,
): Series[] {
  return curves.map(({ name, scheme, points }, i) => ({
    name,
    scheme,
    variant: variantOf(curves, i),
    ...look,
    points: points
      .flatMap(({ step, point }) => {
        const y = figure(point, step);
        return typeof y === 'number' ? { x: axis.of(step), y } : [];
      })
      .sort((a, b) => a.x - b.x),
  }));
}

/** The power of ten at which a scale starts if it is also to show what adapting would give. */
function scaleStart(curves: SweepCurve[], least: number): number {
  const lowest = curves
    .flatMap(({ points }) => points)
    .reduce((low, { point }) => Math.min(low, Math.max(point.adaptedBer ?? 1, LEAST_ADAPTED)), least);
  return 10 ** Math.floor(Math.log10(lowest) + 1e-9);
}

function berChart(sweep: SweepReport, curves: SweepCurve[], axis: StepAxis, threshold: number): XyChart {
  const plot = berPlot(
    curves.map(({ name, scheme, points }) => ({
      name,
      scheme,
      points: points.map(({ step, point }) => ({ ...point, x: axis.of(step) })),
      crossing: null,
    })),
    axis.label,
    fecLine(threshold),
  );
  const adapted = sweep.hold
    ? seriesOf(curves, axis, { role: 'simulated if adapted', style: 'dotted' }, (point) => point.adaptedBer)
    : [];
  return {
    ...plot,
    y: { ...plot.y, min: scaleStart(curves, plot.y.min ?? 1) },
    series: [...plot.series, ...adapted],
    title: sweepTitle(sweep),
    note: `${conditions(sweep)} Bars are 95% intervals; an upper bound is where no error came.`,
  };
}

function goodputChart(sweep: SweepReport, curves: SweepCurve[]): XyChart {
  return {
    kind: 'xy',
    title: `Goodput in sweep ${sweep.id}`,
    note: `${conditions(sweep)} ${GOODPUT_DEFINITION}`,
    x: { label: BIT_RATE.label },
    y: { label: 'Goodput (kbit/s)', min: 0 },
    series: [
      ...seriesOf(curves, BIT_RATE, { role: 'measured', style: 'markers' }, (point, step) =>
        kilobits(step, point.measuredBer ?? 1),
      ),
      ...seriesOf(curves, BIT_RATE, { role: 'simulated', style: 'line' }, (point, step) =>
        kilobits(step, point.simulatedBer),
      ),
    ],
  };
}

/** For each curve, and each height of a grid with several: measured and simulated, on one scale of colour. */
function berMaps(sweep: SweepReport, curves: SweepCurve[]): [string, HeatChart][] {
  const places = sweep.steps.map(positionOf);
  const [across, up] = varied(places);
  if (up === undefined) return [];
  const depth = 3 - across - up;
  const [xs, ys, layers] = [across, up, depth].map((axis) => distinct(places.map((place) => place[axis])));
  // Scattered places would leave a map nearly blank.
  if (new Set(places.map(String)).size <= (xs.length * ys.length * layers.length) / 2) return [];
  const measured = (point: SweepPoint): number => point.measuredBer || point.interval[1];
  const least = curves
    .flatMap(({ points }) => points)
    .reduce((low, { point }) => Math.min(low, measured(point)), 0.01);
  const colour = { label: 'Bit error rate', log: true, min: scaleStart(curves, least), max: 0.5 };
  const kinds: [name: string, words: string, (point: SweepPoint) => number | null | undefined][] = [
    ['measured', 'measured', measured],
    ['simulated', 'simulated', (point) => point.simulatedBer],
  ];
  if (sweep.hold) kinds.push(['adapted', 'simulated if adapted', (point) => point.adaptedBer]);
  const shown = curves.flatMap((curve) => layers.map((layer) => ({ ...curve, layer })));
  return shown.slice(0, Math.floor(MOST_MAPS / kinds.length)).flatMap(({ name, points, layer }) => {
    const within = points.filter(({ step }) => positionOf(step)[depth] === layer);
    // A place that was visited again shows its last visit.
    const latest = [...new Map(within.map((one) => [String(one.step.position), one])).values()];
    const subject = layers.length > 1 ? `${name} at a height of ${layer} m` : name;
    const bounds = latest.some(({ point }) => point.measuredBer === 0);
    return kinds.map(([kind, words, figure]): [string, HeatChart] => [
      `map-${subject
        .replace(/ at (a height of )?/g, '-')
        .replaceAll(' ', '')
        .replace(/[\\/:*?"<>|]/g, '_')}-${kind}`,
      {
        kind: 'heat',
        title: `${subject}, ${words}`,
        note: `${sweepTitle(sweep)}. ${conditions(sweep)}${kind === 'measured' && bounds ? ' A place with no error shows its upper bound.' : ''}`,
        x: { label: AXES[across], values: xs },
        y: { label: AXES[up], values: ys },
        colour,
        cells: latest.flatMap(({ step, point }): HeatChart['cells'] => {
          const [place, value] = [positionOf(step), figure(point)];
          return typeof value === 'number' ? [[xs.indexOf(place[across]), ys.indexOf(place[up]), value]] : [];
        }),
      },
    ]);
  });
}

/** By the name of each one's file. Empty until a step has measured a BER. */
export function sweepCharts(sweep: SweepReport, threshold: number = FEC_THRESHOLD): Record<string, Chart> {
  const curves = curvesOf(sweep);
  if (curves.every(({ points }) => points.length === 0)) return {};
  const ber = (axis: StepAxis): XyChart => berChart(sweep, curves, axis, threshold);
  if (sweep.over === 'slot') return { ber: ber(BIT_RATE), goodput: goodputChart(sweep, curves) };
  if (sweep.over === 'tilt')
    return { ber: ber({ label: 'Tilt of the photodiode (°)', of: ({ tiltDeg = 0 }) => tiltDeg }) };
  const line = lineAxis(sweep.steps.map(positionOf));
  if (line) return { ber: ber(line) };
  return {
    ...Object.fromEntries(berMaps(sweep, curves)),
    ber: ber({ label: 'Step', of: ({ number }) => number }),
  };
}
