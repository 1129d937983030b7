/** The colour, marker and dash of each series. */

import { scheme as colourMap } from 'vega';
import { tabulate } from '../../base/numbers.js';
import { type BuiltInScheme, SCHEMES, type Scheme } from '../../link/schemes.js';
import type { Series } from '../chart.js';
import { curveInk, DASHBOARD, ink, type Style } from './style.js';

/** A marker's corners, around a unit circle or so. */
export type Shape = [number, number][];

export interface Look {
  colour: string;
  shape: Shape;
  hollow: boolean;
  /** Strokes and gaps, in widths of the line; empty for a solid one. */
  dash: number[];
}

/** Okabe and Ito's colours without the yellow, then some of Paul Tol's. Both sets are for colour-blind eyes. */
const PALETTE =
  '#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #000000 #882255 #999933 #332288 #44aa99 #888888 #aa4499 #117733 #cc6677 #664400'.split(
    ' ',
  );

const DASHED = [4, 2];
const DOTTED = [1, 1.5];

const SCHEME_LOOKS: Record<BuiltInScheme, { group: number; dash: number[] }> = {
  fixed: { group: 0, dash: DASHED },
  cabm: { group: 1, dash: [] },
  optimal: { group: 2, dash: [4, 1.3, 1, 1.3] },
  precoded: { group: 3, dash: DOTTED },
  strongest: { group: 4, dash: [2.2, 1.3] },
  single: { group: 5, dash: [7.5, 2] },
  pam: { group: 9, dash: [4, 1, 1, 1, 1, 1] },
  packed: { group: 6, dash: [3, 1.2, 1, 1.2, 1, 1.2] },
  repetition: { group: 7, dash: [1, 3] },
  multiplexing: { group: 8, dash: [2.5, 1, 2.5, 3.5] },
  sm: { group: 10, dash: [6, 1.2, 2, 1.2] },
  gsm: { group: 11, dash: [1, 1, 1, 3.5] },
};

/** A ring of corners, the first `turn` of a circle clockwise from the top, at each of the radii in turn. */
function ring(corners: number, radii: number[], turn = 0): Shape {
  return tabulate(corners, (i) => {
    const angle = 2 * Math.PI * (turn + i / corners);
    return [radii[i % radii.length] * Math.sin(angle), -radii[i % radii.length] * Math.cos(angle)];
  });
}

export const CIRCLE = ring(20, [1]);
/** The downward triangle, which no series has. */
export const BOUND_SHAPE = ring(3, [1.3], 1 / 2);

/** Circle, square, triangle, diamond, star, plus, right and left triangles, cross, and then stars, lozenges and a pentagon. */
const SHAPES = [
  CIRCLE,
  ring(4, [1.2], 1 / 8),
  ring(3, [1.3]),
  ring(4, [1.25]),
  ring(10, [1.4, 0.6]),
  ring(12, [1.3, 0.45, 1.3], 1 / 24),
  ring(3, [1.3], 1 / 4),
  ring(3, [1.3], 3 / 4),
  ring(12, [1.3, 0.45, 1.3], 1 / 6),
  ring(6, [1.55, 0.5]),
  ring(8, [1.55, 0.55]),
  ring(4, [1.5, 0.75], 1 / 4),
  ring(4, [1.5, 0.75]),
  ring(6, [1.55, 0.5], 1 / 2),
  ring(5, [1.15]),
  ring(8, [1.55, 0.55], 1 / 8),
];

export const markerRadius = ({ fontSize }: Style): number => 0.25 * fontSize;

export function pathOf(shape: Shape, radius = 1): string {
  return `M${shape.map((corner) => corner.map((at) => Number((at * radius).toFixed(2)))).join('L')}Z`;
}

const schemeLook = (scheme: Scheme): { group: number; dash: number[] } | undefined =>
  (SCHEME_LOOKS as Partial<Record<Scheme, { group: number; dash: number[] }>>)[scheme];

function dashOf({ style, scheme }: Series): number[] {
  if (style === 'dashed') return DASHED;
  if (style === 'dotted') return DOTTED;
  return scheme ? (schemeLook(scheme)?.dash ?? [10, 1.5]) : [];
}

/** The colours of so many groups. With more groups than colours, they run in order along a colour map. */
export function groupColours(count: number, style: Style = DASHBOARD): string[] {
  const ramp = colourMap('viridis') as (fraction: number) => string;
  return tabulate(count, (group) =>
    curveInk(style, group, count > PALETTE.length ? ramp((0.9 * group) / (count - 1)) : PALETTE[group]),
  );
}

export function looksOf(series: Series[], style: Style): Look[] {
  // A user's own schemes take the groups after the built-in ones.
  const own = [...new Set(series.flatMap(({ scheme }) => (scheme && !schemeLook(scheme) ? scheme : [])))];
  const groups = series.map(
    ({ group, scheme }, index) =>
      group ?? (scheme ? (schemeLook(scheme)?.group ?? SCHEMES.length + own.indexOf(scheme)) : index),
  );
  const order = [...new Set(groups)].sort((a, b) => a - b);
  const fits = order.every((group) => group < PALETTE.length);
  const colours = groupColours(fits ? PALETTE.length : order.length, style);
  const unused = SHAPES.filter((_, i) => !order.some((group) => group % SHAPES.length === i));
  return series.map((one, i) => {
    const { variant = 0 } = one;
    if (one.inked)
      return {
        colour: ink(style, 'text'),
        shape: ring(12, [1.3, 0.1, 1.3], 1 / 24),
        hollow: false,
        dash: [],
      };
    const usual = SHAPES[groups[i] % SHAPES.length];
    // Shapes that no group has are dealt out in turn, so that variants of two groups differ in grey too.
    const turn = ((variant >> 1) - 1) * order.length + order.indexOf(groups[i]);
    return {
      colour: colours[fits ? groups[i] : order.indexOf(groups[i])],
      shape: variant < 2 ? usual : (unused[turn] ?? SHAPES[(groups[i] + (variant >> 1)) % SHAPES.length]),
      hollow: variant % 2 === 1,
      dash: dashOf(one),
    };
  });
}
