/** Charts as plain data. `specOf` turns one into the Vega-Lite that files, the report and the dashboard all draw. */
import type { Scheme } from '../link/schemes.js';

export type Chart = XyChart | HeatChart;

export interface Axis {
  /** The quantity and its unit. */
  label: string;
  log?: boolean;
  min?: number;
  max?: number;
}

export interface XyPoint {
  x: number;
  y: number;
  /** The ends of an error bar. */
  interval?: [number, number];
  /** `y` is only an upper bound, drawn as a hollow downward triangle. */
  upperBound?: boolean;
}

export interface Series {
  /** Series of one name and look share an entry in the legend. Users' text is safe here, as in every label. */
  name: string;
  /** Which part of its curve this is, such as "measured". The legend explains each role once. */
  role?: string;
  /**
   * `steps` holds each value until the next point, and `drops` falls from each point to the axis. Very many
   * `markers` are drawn small and faint, as a scatter. Lines join the points in the order given.
   */
  style: 'line' | 'dashed' | 'dotted' | 'steps' | 'markers' | 'bars' | 'drops';
  /** Gives the series that scheme's colour, marker and dash. */
  scheme?: Scheme;
  /** Series of one group share a colour and a marker. Defaults to the scheme's, or else to the series' position. */
  group?: number;
  /** Tells apart series that would look the same: odd ones have hollow markers, and from 2 on the shape changes. */
  variant?: number;
  /** Draws markers as a scatter, however few they are, and a line as one trace among many. */
  faint?: boolean;
  /** Draws markers as crosses in the text's ink, which stand out over any scatter. */
  inked?: boolean;
  /** Sets a few markers along a line, so that it can be told from others in grey. */
  marked?: boolean;
  points: XyPoint[];
}

export interface XyChart {
  kind: 'xy';
  title: string;
  /** Conditions and definitions, in small print under the title. */
  note?: string;
  x: Axis;
  y: Axis;
  series: Series[];
  /** Thin vertical lines, such as decision boundaries. */
  rules?: { name: string; at: number[] };
  /** A level line with its name on it, such as an FEC threshold. */
  threshold?: { name: string; at: number };
}

export interface HeatChart {
  kind: 'heat';
  title: string;
  note?: string;
  /** The values are the cells' centres, and rise. */
  x: { label: string; values: number[] };
  y: { label: string; values: number[] };
  colour: Axis;
  /** `[column, row, value]`, as indices into `x.values` and `y.values`. Cells left out stay blank. */
  cells: [number, number, number][];
}

/** A measurement with the 95% bar that its standard error gives. */
export function measuredPoint(x: number, y: number, error: number): XyPoint {
  return { x, y, interval: [y - 1.96 * error, y + 1.96 * error] };
}

export function seriesLabel({ name, role }: Series): string {
  return [name, role].filter(Boolean).join(', ');
}
