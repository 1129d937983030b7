import type { XyChart } from '../chart.js';
import { type Domain, domainOf, placeable, position, quantity } from './axes.js';
import { BOUND_SHAPE, CIRCLE, looksOf, markerRadius, pathOf } from './looks.js';
import type { Layer, Plot, Room } from './parts.js';
import { type Row, rowsOf } from './rows.js';
import { ink, lineHeight, lineWidth, type Style } from './style.js';
import { wrap } from './text.js';

const CROWDED_POINTS = 100;
const BAR_OPACITY = 0.65;

/** The least distance between two bars: the width of their bins. */
function binWidth(bars: Row[]): number {
  const sorted = bars.toSorted((a, b) => a.series - b.series || Number(a.x) - Number(b.x));
  const gaps = sorted.slice(1).map((bar, i) => Math.abs(Number(bar.x) - Number(sorted[i].x)) || Infinity);
  const least = (list: number[]): number => list.reduce((a, b) => Math.min(a, b), Infinity);
  const within = least(gaps.filter((_, i) => sorted[i].series === sorted[i + 1].series));
  return [within, least(gaps)].find(Number.isFinite) ?? 1;
}

function domainsOf(chart: XyChart, rows: Row[], bin: number): [Domain, Domain] {
  const xs = rows.flatMap(({ x, mark }) =>
    x === null ? [] : mark === 'bar' ? [x - bin / 2, x + bin / 2] : [x],
  );
  const ys = rows.flatMap(({ y, low, high, mark }) =>
    y === null ? [] : [y, low ?? y, high ?? y, mark !== 'bar' ? y : chart.y.log ? y / 2 : 0],
  );
  if (chart.threshold) ys.push(chart.threshold.at);
  return [domainOf(chart.x, xs, true), domainOf(chart.y, ys)];
}

/** How each series is drawn, as a table that the rows look up. */
function looksTable({ series }: XyChart, style: Style): object[] {
  return looksOf(series, style).map(({ colour, shape, hollow, dash }, i) => {
    const crowded =
      series[i].faint ||
      (series[i].style === 'markers' && !series[i].inked && series[i].points.length > CROWDED_POINTS);
    return {
      series: i,
      colour,
      fill: hollow ? ink(style, 'paper') : colour,
      shape: shape === CIRCLE ? 'circle' : pathOf(shape),
      size: ((crowded ? 0.8 : 2) * markerRadius(style)) ** 2,
      opacity: crowded ? 0.5 : 1,
      width: (crowded ? 0.3 : 1) * lineWidth(style),
      dash: dash.map((length) => length * lineWidth(style)),
    };
  });
}

const literally = (field: string) => ({ field, type: 'nominal', scale: null }) as const;

/** A layer for each kind of row, from the back to the front. */
function markLayers({ y }: XyChart, rows: Row[], bin: number, style: Style): Layer[] {
  const stroke = literally('colour');
  const thin = { clip: true, strokeWidth: 0.65 * lineWidth(style) };
  const bars = rows.filter(({ mark }) => mark === 'bar');
  // Wide bars stand apart, and narrow ones touch.
  const half = bin * (bars.length < 40 ? 0.4 : 0.5);
  const line = (interpolate: 'linear' | 'step-after'): Layer => ({
    mark: {
      type: 'line',
      interpolate,
      order: false,
      clip: true,
      strokeJoin: 'round',
    },
    encoding: {
      detail: { field: 'series' },
      stroke,
      strokeDash: literally('dash'),
      strokeWidth: { ...quantity('width'), scale: null },
    },
  });
  const kinds: Record<Row['mark'] | 'interval', Layer> = {
    bar: {
      transform: [
        { filter: 'datum.y != 0' },
        { calculate: `datum.x - ${half}`, as: 'left' },
        { calculate: `datum.x + ${half}`, as: 'right' },
      ],
      mark: { type: 'rect', clip: true, opacity: BAR_OPACITY },
      encoding: {
        x: quantity('left'),
        x2: { field: 'right' },
        y2: y.log ? { value: 'height' } : { datum: 0 },
        fill: stroke,
      },
    },
    drop: { mark: { type: 'rule', ...thin }, encoding: { y2: { value: 'height' }, stroke } },
    line: line('linear'),
    steps: line('step-after'),
    interval: {
      // A log axis has no zero, so a bar that reaches it ends far below the frame.
      transform: [{ calculate: y.log ? 'max(datum.low, datum.y * 1e-30)' : 'datum.low', as: 'foot' }],
      mark: { type: 'rule', ...thin },
      encoding: { y: quantity('foot'), y2: { field: 'high' }, stroke },
    },
    marker: {
      mark: { type: 'point', ...thin },
      encoding: {
        stroke,
        fill: literally('fill'),
        shape: literally('shape'),
        size: { ...quantity('size'), scale: null },
        opacity: { ...quantity('opacity'), scale: null },
      },
    },
    bound: {
      mark: {
        type: 'point',
        ...thin,
        opacity: 1,
        shape: pathOf(BOUND_SHAPE),
        size: (2 * markerRadius(style)) ** 2,
        fill: ink(style, 'paper'),
      },
      encoding: { stroke },
    },
  };
  return Object.entries(kinds).flatMap(([kind, layer]): Layer[] => {
    if (!rows.some((row) => (kind === 'interval' ? row.high !== undefined : row.mark === kind))) return [];
    const filter = kind === 'interval' ? 'isValid(datum.high)' : `datum.mark == '${kind}'`;
    const encoding = { x: quantity('x'), y: quantity('y'), ...layer.encoding };
    return [{ ...layer, encoding, transform: [{ filter }, ...(layer.transform ?? [])] }];
  });
}

/** A threshold's name goes under its left end, where falling curves leave room, unless only the right end is clear. */
function isNamedAtRight(rows: Row[], [low, high]: Domain, at: number): boolean {
  const points = rows.filter(({ y }) => y !== null);
  const along = ({ x }: Row): number => (Number(x) - low) / (high - low);
  return (
    points.some((row) => along(row) < 0.3 && Number(row.y) <= at) &&
    !points.some((row) => along(row) > 0.7 && Number(row.y) >= at)
  );
}

function guideLayers(
  { rules, threshold, x, y }: XyChart,
  atRight: boolean,
  room: Room,
  style: Style,
): Layer[] {
  const width = lineWidth(style);
  const rule = { type: 'rule', clip: true, stroke: ink(style, 'faint'), strokeWidth: 0.55 * width } as const;
  const layers: Layer[] = [];
  const uprights = rules?.at.filter((at) => placeable(x, at)) ?? [];
  if (uprights.length > 0)
    layers.push({
      data: { values: uprights.map((at) => ({ x: at })) },
      mark: rule,
      encoding: { x: quantity('x') },
    });
  if (threshold && placeable(y, threshold.at)) {
    const name = wrap(threshold.name, room.width / 3, 3, { fontSize: style.fontSize });
    const data = { values: [{ y: threshold.at, name }] };
    const inset = 0.35 * style.fontSize;
    const place = atRight
      ? ({ align: 'right', dx: -inset, dy: -inset / 2 - name.length * lineHeight(style) } as const)
      : ({ align: 'left', dx: inset, dy: inset / 2 } as const);
    layers.push(
      { data, mark: rule, encoding: { y: quantity('y') } },
      {
        data,
        mark: { type: 'text', clip: true, baseline: 'top', lineHeight: lineHeight(style), ...place },
        encoding: { x: { value: atRight ? 'width' : 0 }, y: quantity('y'), text: { field: 'name' } },
      },
    );
  }
  return layers;
}

/** @param hidden Indices of series that are left out. The axes still hold them. */
export function xyPlot(chart: XyChart, room: Room, style: Style, hidden: ReadonlySet<number>): Plot {
  const all = rowsOf(chart);
  const rows = all.filter(({ series }) => !hidden.has(series));
  const bin = binWidth(all.filter(({ mark }) => mark === 'bar'));
  const domains = domainsOf(chart, all, bin);
  const [x, y] = (['x', 'y'] as const).map((channel, i) => {
    const [domain, length] = [domains[i], i === 0 ? room.width : room.height];
    const whole = all.every((row) => Number.isInteger(row[channel] ?? 0)) && domain[1] - domain[0] >= 2;
    return position(channel, chart[channel], { domain, length, whole, grid: true }, style);
  });
  const atRight = chart.threshold !== undefined && isNamedAtRight(all, domains[0], chart.threshold.at);
  const fields = ['colour', 'fill', 'shape', 'size', 'opacity', 'dash'];
  return {
    empty: !all.some((row) => row.y !== null),
    data: { values: rows },
    transform: [
      { lookup: 'series', from: { data: { values: looksTable(chart, style) }, key: 'series', fields } },
    ],
    x,
    y,
    layer: [...guideLayers(chart, atRight, room, style), ...markLayers(chart, rows, bin, style)],
  };
}
