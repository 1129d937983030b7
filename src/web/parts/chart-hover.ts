/** The values under the pointer. */
import type { View } from 'vega';
import type { Chart, HeatChart, XyChart } from '../../report/chart.js';
import { formatNumber, formatRate } from '../../report/format.js';
import type { Row } from '../../report/vega/rows.js';

export interface Hover {
  /** In pixels from the chart's corner. */
  at: [number, number];
  heading: string;
  lines: [name: string, value: string][];
}

const REACH_PIXELS = 40;

const written = (value: number, log = false): string =>
  log && value < 1 ? formatRate(value) : formatNumber(value, Number.isInteger(value) ? 15 : 4);

function overCell(
  { x, y, colour }: HeatChart,
  [column, row, value]: HeatChart['cells'][number],
): Omit<Hover, 'at'> {
  return {
    heading: '',
    lines: [
      [x.label, written(x.values[column])],
      [y.label, written(y.values[row])],
      [colour.label, written(value, colour.log)],
    ],
  };
}

function nearestIndex(values: number[], to: number): number {
  return values.reduce(
    (best, value, i) => (Math.abs(value - to) < Math.abs(values[best] - to) ? i : best),
    0,
  );
}

/** A point, with the other roles of its curve at the same x. */
function overRow({ series, x, y }: XyChart, rows: Row[], row: Row): Omit<Hover, 'at'> {
  const { name } = series[row.series];
  const others = rows.filter(
    (one) => one.x === row.x && one.series !== row.series && name && series[one.series].name === name,
  );
  const shown = [...new Map([...others, row].map((one) => [one.series, one])).values()].sort(
    (a, b) => a.series - b.series,
  );
  const value = ({ mark, y: at, low, high }: Row): string =>
    `${mark === 'bound' ? '< ' : ''}${written(Number(at), y.log)}${
      low === undefined || high === undefined ? '' : ` (${written(low, y.log)} to ${written(high, y.log)})`
    }`;
  return {
    heading: name,
    lines: [
      [x.label, written(Number(row.x), x.log)],
      ...shown.map((one): [string, string] => [
        [y.label, series[one.series].role].filter(Boolean).join(', '),
        value(one),
      ]),
    ],
  };
}

/** @param rows Those of an x-y chart that are drawn. */
export function hoverOf(chart: Chart, rows: Row[], view: View, pointer: [number, number]): Hover | undefined {
  const [left, top] = originOf(view);
  const [across, up] = [view.scale('x'), view.scale('y')];
  const place = ({ x, y }: Pick<Row, 'x' | 'y'>): [number, number] => [left + across(x), top + up(y)];
  const inside = ([x, y]: [number, number]): boolean =>
    x >= left - 1 &&
    x <= left + view.signal('width') + 1 &&
    y >= top - 1 &&
    y <= top + view.signal('height') + 1;
  if (chart.kind === 'heat') {
    const column = nearestIndex(chart.x.values, across.invert(pointer[0] - left));
    const row = nearestIndex(chart.y.values, up.invert(pointer[1] - top));
    const cell = inside(pointer) ? chart.cells.find(([i, j]) => i === column && j === row) : undefined;
    return (
      cell && { at: place({ x: chart.x.values[column], y: chart.y.values[row] }), ...overCell(chart, cell) }
    );
  }
  const valid = rows.filter(({ y }) => y !== null);
  let [nearest, least]: [Row | undefined, number] = [undefined, REACH_PIXELS];
  for (const row of valid) {
    const at = place(row);
    const onBar = row.mark === 'bar' && pointer[1] > at[1];
    const distance = Math.hypot(at[0] - pointer[0], onBar ? 0 : at[1] - pointer[1]);
    if (distance < least && inside(at)) [nearest, least] = [row, distance];
  }
  return nearest && { at: place(nearest), ...overRow(chart, valid, nearest) };
}

/** The plot's top left corner. */
function originOf(view: View): [number, number] {
  const { left, top } = view.padding() as { left: number; top: number };
  const [x, y] = view.origin();
  return [left + x, top + y];
}
