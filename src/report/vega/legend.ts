/** What a legend lists, with a small picture of each entry. */
import { sum } from '../../base/numbers.js';
import type { Series, XyChart } from '../chart.js';
import { BOUND_SHAPE, CIRCLE, type Look, looksOf, markerRadius, pathOf } from './looks.js';
import type { Layer } from './parts.js';
import { ink, lineHeight, lineWidth, margin, type Style } from './style.js';
import { printable, textWidth, wrap } from './text.js';

export interface Entry {
  label: string;
  /** An SVG path around the origin, `keyWidth` wide, and its colours. */
  key: { path: string; stroke: string; fill: string };
  /** Indices of the series that it stands for; none for an entry that only explains a sign. */
  series: number[];
}

type Drawn = Series & { index: number; look: Look };

const MOST_ENTRIES = 32;

export const keyWidth = ({ fontSize }: Style): number => 3 * fontSize;
export const isLine = ({ style }: Series): boolean => ['line', 'dashed', 'dotted', 'steps'].includes(style);
const hasMarkers = ({ style, marked }: Series): boolean => style === 'markers' || marked === true;

/** A key is one path, so its dashes are pieces of it. They run outwards from `gap` either side of the centre. */
function linePath(dash: number[], gap: number, style: Style): string {
  const end = keyWidth(style) / 2;
  if (gap === 0 && dash.length === 0) return `M${-end},0H${end}`;
  let path = '';
  for (let at = gap || -end, i = 0; at < end; i++) {
    const next = Math.min(end, at + lineWidth(style) * (dash[i % dash.length] ?? Infinity));
    if (i % 2 === 0) path += `M${at},0H${next}${gap ? `M${-at},0H${-next}` : ''}`;
    at = next;
  }
  return path;
}

function keyOf(members: Drawn[], style: Style): Entry['key'] {
  const filledFirst = members.toSorted((a, b) => Number(a.look.hollow) - Number(b.look.hollow));
  const [line, marker] = [filledFirst.find(isLine), filledFirst.find(hasMarkers)];
  const { colour, shape, hollow } = (marker ?? members[0]).look;
  const radius = markerRadius(style);
  const path = [
    line && linePath(line.look.dash, marker ? radius : 0, style),
    marker && pathOf(shape, radius),
    members.some((one) => one.style === 'bars') &&
      `M${-2 * radius},${-radius}H${2 * radius}V${radius}H${-2 * radius}Z`,
  ];
  return { path: path.filter(Boolean).join(''), stroke: colour, fill: hollow ? ink(style, 'paper') : colour };
}

function grouped(all: Drawn[], idOf: (one: Drawn) => string): Drawn[][] {
  const groups = new Map<string, Drawn[]>();
  for (const one of all) groups.set(idOf(one), [...(groups.get(idOf(one)) ?? []), one]);
  return [...groups.values()];
}

/** A role is shown in grey, with whatever of a look all its series share. */
function neutral(members: Drawn[], style: Style): Drawn {
  const [first] = members;
  const look = {
    colour: ink(style, 'faint'),
    shape: CIRCLE,
    hollow: members.every(({ look }) => look.hollow),
    dash: members.every(({ look }) => `${look.dash}` === `${first.look.dash}`) ? first.look.dash : [],
  };
  return { ...first, look };
}

/** An entry for each curve, then for each role, and for the signs that the chart uses. */
export function entriesOf({ series, rules }: XyChart, style: Style): Entry[] {
  const looks = looksOf(series, style);
  const all = series.map((one, index) => ({ ...one, index, look: looks[index] }));
  const entry = (label: string, members: Drawn[], shown = members): Entry => ({
    label: printable(label),
    key: keyOf(shown, style),
    series: members.map(({ index }) => index),
  });
  const sign = (label: string, path: string): Entry => ({
    label: printable(label),
    key: { path, stroke: ink(style, 'faint'), fill: ink(style, 'paper') },
    series: [],
  });
  const curves = grouped(
    all.filter(({ name }) => name !== ''),
    ({ name, look }) => `${look.colour} ${name}`,
  ).map((members) => entry(members[0].name, members));
  const roles = grouped(
    all.filter((one) => one.role && one.style !== 'drops'),
    ({ role = '' }) => role,
  ).map((members) => entry(members[0].role ?? '', members, [neutral(members, style)]));
  const bounded = series.some(({ points }) => points.some(({ upperBound }) => upperBound));
  const tall = style.fontSize / 2;
  return [
    ...curves,
    ...roles,
    ...(bounded ? [sign('upper bound', pathOf(BOUND_SHAPE, markerRadius(style)))] : []),
    ...(rules?.name && rules.at.length > 0 ? [sign(rules.name, `M0,${-tall}V${tall}`)] : []),
  ];
}

/** Of too many entries, an even sample of the curves. */
function sampled(entries: Entry[]): Entry[] {
  if (entries.length <= MOST_ENTRIES) return entries;
  const [curves, last] = [entries.slice(0, -4), entries.slice(-4)];
  const shown = curves.filter((_, i) => i % Math.ceil(curves.length / 8) === 0);
  const rest = {
    label: `and ${curves.length - shown.length} more`,
    key: { ...last[0].key, path: 'M0,0' },
    series: [],
  };
  return [...shown, ...last, rest];
}

/** A layer that draws nothing but the legend, in as many columns as fit; and the height that takes. */
export function legendLayer(chart: XyChart, style: Style): { layer: Layer[]; height: number } {
  const entries = sampled(entriesOf(chart, style));
  if (entries.length === 0) return { layer: [], height: 0 };
  const { fontSize } = style;
  const room = style.width - 2 * margin(style) - fontSize;
  const [indent, columnPadding] = [keyWidth(style) + 0.4 * fontSize, fontSize];
  const labels = entries.map(({ label }) => wrap(label, room - indent, 6, { fontSize }));
  const widths = labels.map(
    (lines) => indent + Math.max(0, ...lines.map((line) => textWidth(line, { fontSize }))),
  );
  const widthIn = (count: number): number =>
    sum(
      widths
        .slice(0, count)
        .map((_, column) => Math.max(...widths.filter((_, i) => i % count === column)) + columnPadding + 2),
    );
  const most = entries.findLastIndex((_, i) => widthIn(i + 1) - columnPadding <= room) + 1 || 1;
  const even = Math.ceil(entries.length / Math.ceil(entries.length / most));
  const columns = widthIn(even) - columnPadding <= room ? even : most;
  const rows = labels.flatMap((_, i) =>
    i % columns === 0 ? [Math.max(...labels.slice(i, i + columns).map((lines) => lines.length))] : [],
  );

  // A label is its own value, made unique by spaces at its end, which are not drawn.
  const domain = labels.map((lines, i) => lines.join('\n') + ' '.repeat(i));
  const channel = (part: keyof Entry['key']) =>
    ({
      field: 'entry',
      type: 'nominal',
      scale: { domain, range: entries.map(({ key }) => key[part]) },
    }) as const;
  const legend = {
    title: null,
    orient: 'bottom',
    direction: 'horizontal',
    columns,
    columnPadding,
    rowPadding: 0.2 * fontSize,
    offset: 0.6 * fontSize,
    labelExpr: "split(datum.value, '\\n')",
    labelLimit: 0,
    // Vega leaves one em for a symbol, and a key is wider.
    labelOffset: indent - (keyWidth(style) + fontSize) / 2,
    // At this size a unit of a path is a pixel.
    symbolSize: 4,
    symbolOffset: (keyWidth(style) - fontSize) / 2,
    symbolStrokeWidth: 0.8 * lineWidth(style),
    symbolOpacity: 1,
    symbolLimit: 0,
  } as const;
  const encoding = {
    shape: { ...channel('path'), legend },
    stroke: channel('stroke'),
    fill: channel('fill'),
  };
  return {
    layer: [{ data: { values: [] }, mark: 'point', encoding }],
    height: sum(rows) * lineHeight(style) + legend.offset,
  };
}
