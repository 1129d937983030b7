/** An x-y chart's points as a table, with a row for each thing drawn. */
import { type Series, seriesLabel, type XyChart, type XyPoint } from '../chart.js';
import { domainOf, placeable } from './axes.js';
import { isLine } from './legend.js';
import { printable } from './text.js';

export interface Row {
  /** The index of its series. */
  series: number;
  label: string;
  mark: 'line' | 'steps' | 'marker' | 'bound' | 'bar' | 'drop';
  /** Null where a line breaks. */
  x: number | null;
  y: number | null;
  low?: number;
  high?: number;
}

/** As a share of the plot's side. */
const MARK_SPACING = 0.2;

/** A few points of a line, spaced evenly along what shows of it. `phase` keeps them clear of other lines' marks. */
function sparse(chart: XyChart, points: XyPoint[], phase: number): XyPoint[] {
  const [x, y] = (['x', 'y'] as const).map((channel) => {
    const axis = chart[channel];
    const values = chart.series.flatMap((one) => one.points.map((point) => point[channel]));
    const placed = axis.log ? Math.log10 : Number;
    const [low, high] = domainOf(axis, values).map(placed);
    return (point: XyPoint): number => (placed(point[channel]) - low) / (high - low);
  });
  const shown = points.filter((point) => [x(point), y(point)].every((at) => at > 0.01 && at < 0.99));
  let travelled = phase * MARK_SPACING;
  return shown.filter((point, i) => {
    if (i > 0) travelled += Math.hypot(x(point) - x(shown[i - 1]), y(point) - y(shown[i - 1]));
    if (travelled < MARK_SPACING) return false;
    travelled %= MARK_SPACING;
    return true;
  });
}

function rowsOfSeries(chart: XyChart, one: Series, series: number): Row[] {
  const label = printable(seriesLabel(one));
  const drawable = (point?: XyPoint): boolean => placeable(chart.x, point?.x) && placeable(chart.y, point?.y);
  const row = (mark: Row['mark'], point: XyPoint): Row => {
    const { x, y, interval, upperBound } = point;
    if (!drawable(point)) return { series, label, mark, x: null, y: null };
    const bar =
      interval?.every(Number.isFinite) && placeable(chart.y, interval[1]) && !upperBound
        ? { low: interval[0], high: interval[1] }
        : {};
    return { series, label, mark, x, y, ...bar };
  };
  const [values, bounds] = [false, true].map((bound) =>
    one.points.filter((point) => drawable(point) && (point.upperBound ?? false) === bound),
  );
  const boundRows = bounds.map((point) => row('bound', point));
  if (!isLine(one)) {
    const mark = one.style === 'bars' ? 'bar' : one.style === 'drops' ? 'drop' : 'marker';
    return [...values.map((point) => row(mark, point)), ...boundRows];
  }
  // A point with no neighbour makes no line.
  const alone = one.points.filter(
    (point, i, all) => drawable(point) && !point.upperBound && !drawable(all[i - 1]) && !drawable(all[i + 1]),
  );
  const marked = one.marked ? sparse(chart, values, series / chart.series.length) : [];
  return [
    ...one.points.map((point) => row(one.style === 'steps' ? 'steps' : 'line', point)),
    ...[...alone, ...marked].map(({ x, y }) => row('marker', { x, y })),
    ...boundRows,
  ];
}

export function rowsOf(chart: XyChart): Row[] {
  return chart.series.flatMap((one, series) => rowsOfSeries(chart, one, series));
}
