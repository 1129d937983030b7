import type { Config } from 'vega-lite';
import type { Chart } from '../chart.js';
import { heatPlot, trueAspect } from './heat.js';
import { legendLayer } from './legend.js';
import type { Layer, Spec } from './parts.js';
import { FONT_FAMILY, ink, lineHeight, lineWidth, margin, type Style } from './style.js';
import { printable, wrap } from './text.js';
import { xyPlot } from './xy.js';

/** A chart on a page that answers the mouse. The page makes its legend of buttons. */
export interface Live {
  /** Indices of the series that are switched off. */
  hidden: ReadonlySet<number>;
}

// In multiples of the font's size: what the axes and a colour bar take, and the least that is left for a plot.
const SIDE_AXIS = 4.2;
const BOTTOM_AXIS = 3.2;
const COLOUR_BAR = 6;
const LEAST_PLOT = 10;

/** Settings that Vega-Lite hands on to Vega, though its types lack them. */
const vegaOnly = (settings: object): object => settings;

function configOf(style: Style): Config {
  const { fontSize } = style;
  const [text, faint, hairline] = [ink(style, 'text'), ink(style, 'faint'), lineWidth(style) / 2];
  const words = {
    labelFontSize: fontSize,
    titleFontSize: fontSize,
    titleLineHeight: lineHeight(style),
    titleFontWeight: 'normal',
    labelColor: text,
    titleColor: text,
  } as const;
  return {
    font: FONT_FAMILY,
    aria: false,
    view: { stroke: faint, strokeWidth: hairline, ...vegaOnly({ strokeForeground: true, strokeOffset: 0 }) },
    text: { fontSize, color: text },
    legend: { ...words, ...vegaOnly({ layout: { bottom: { anchor: 'middle', frame: 'bounds' } } }) },
    axis: {
      ...words,
      domain: false,
      translate: 0,
      tickRound: false,
      tickColor: faint,
      tickWidth: hairline,
      tickSize: 0.3 * fontSize,
      gridColor: ink(style, 'grid'),
      gridWidth: hairline,
      labelPadding: 0.25 * fontSize,
      labelSeparation: 0.3 * fontSize,
      labelFlush: false,
      titlePadding: 0.4 * fontSize,
    },
  };
}

function headingOf({ title, note = '' }: Chart, style: Style): { title?: Spec['title']; height: number } {
  if (!style.titled) return { height: 0 };
  const { fontSize } = style;
  const room = style.width - 2 * margin(style) - 2;
  const bold = { fontSize: 1.25 * fontSize, fontWeight: 'bold' } as const;
  const text = wrap(title, room, 3, bold);
  const subtitle = note.split('\n').flatMap((paragraph) => wrap(paragraph, room, 20, { fontSize }));
  return {
    title: {
      text,
      ...bold,
      lineHeight: 1.25 * lineHeight(style),
      color: ink(style, 'text'),
      ...(subtitle.length > 0 ? { subtitle } : {}),
      subtitleFontSize: fontSize,
      subtitleLineHeight: lineHeight(style),
      subtitleColor: ink(style, 'faint'),
      anchor: 'start',
      frame: 'bounds',
      offset: 0.8 * fontSize,
    },
    height: (1.25 * text.length + subtitle.length) * lineHeight(style) + 0.8 * fontSize,
  };
}

/** The Vega-Lite specification of a chart, with its data. A map keeps its shape, and so may be narrower than asked. */
export function specOf(chart: Chart, asked: Style, live?: Live): Spec {
  const { fontSize } = asked;
  const beside = 2 * margin(asked) + fontSize * (SIDE_AXIS + (chart.kind === 'heat' ? COLOUR_BAR : 0));
  const aspect = chart.kind === 'heat' ? trueAspect(chart) : undefined;
  const style = {
    ...asked,
    width: Math.min(asked.width, beside + 0.75 * (asked.height ?? Infinity) * (aspect ?? Infinity)),
  };
  const { title, height: heading } = headingOf(chart, style);
  const legend = chart.kind === 'xy' && !live ? legendLayer(chart, style) : { layer: [], height: 0 };
  const across = style.width - beside;
  const around = 2 * margin(style) + heading + BOTTOM_AXIS * fontSize + legend.height;
  const wanted = style.height === undefined ? 0.4 * across + 8 * fontSize : style.height - around;
  const height = aspect
    ? across / aspect
    : Math.max(wanted, LEAST_PLOT * fontSize, 0.45 * (style.height ?? 0));
  const exact = height === wanted ? style.height : undefined;
  const room = { width: across, height };
  const { empty, x, y, layer, ...data } =
    chart.kind === 'xy'
      ? xyPlot(chart, room, style, live?.hidden ?? new Set())
      : heatPlot(chart, room, style);

  // It draws nothing, and holds the axes and the zoom whichever other layers there are.
  const frame: Layer = {
    data: { values: [] },
    mark: 'point',
    encoding: { x, y },
    ...(live
      ? { params: [{ name: 'zoom', select: { type: 'interval', encodings: ['x', 'y'] }, bind: 'scales' }] }
      : {}),
  };
  const nothing: Layer = {
    data: { values: [{}] },
    mark: { type: 'text', text: 'No data', color: ink(style, 'faint') },
  };
  return {
    $schema: 'https://vega.github.io/schema/vega-lite/v6.json',
    description: printable(`${chart.title}. ${chart.note ?? ''}`),
    ...(title ? { title } : {}),
    width: Math.floor(style.width),
    height: Math.floor(exact ?? height),
    autosize: { type: exact ? 'fit' : 'fit-x', contains: 'padding', resize: live !== undefined },
    padding: margin(style),
    background: ink(style, 'paper'),
    ...data,
    layer: [frame, ...(empty ? [nothing] : layer), ...legend.layer],
    resolve: { scale: { stroke: 'independent', fill: 'independent', shape: 'independent' } },
    config: configOf(style),
  };
}
