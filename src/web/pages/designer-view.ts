/** The part of a room that is drawn, and where the markers go on it. */
import { clamp } from '../../base/numbers.js';
import type { Position } from '../../link/lambertian.js';

export type Pixel = [x: number, y: number];

export interface View {
  /** Of the middle, in metres. */
  x: number;
  y: number;
  pixelsPerMetre: number;
}

export const SIZE: Pixel = [400, 330];
/** Between the middles of two markers, and from one to the edge, in pixels. */
const CLEARANCE = 27;
/** The share of the picture that a fit fills. */
const FILL = 0.66;
/** What happens under a point of light shows on a floor at least this share of its height across. */
const LEAST_SPREAD = 0.25;

export function pixelOf({ x, y, pixelsPerMetre }: View, position: Position): Pixel {
  return [SIZE[0] / 2 + (position[0] - x) * pixelsPerMetre, SIZE[1] / 2 - (position[1] - y) * pixelsPerMetre];
}

const within = ([x, y]: Pixel, margin: number): Pixel => [
  clamp(x, margin, SIZE[0] - margin),
  clamp(y, margin, SIZE[1] - margin),
];

/** A view of all the positions. The one before is kept while it serves, so that the picture holds still. */
export function fitView(positions: Position[], before?: View): View {
  const [xs, ys, heights] = [0, 1, 2].map((axis) => positions.map((position) => position[axis]));
  const spread = (values: number[]): number => Math.max(...values) - Math.min(...values);
  const middle = (values: number[]): number => Math.min(...values) + spread(values) / 2;
  const up = Math.max(spread(ys), LEAST_SPREAD * spread(heights), 0.001);
  const pixelsPerMetre = FILL * Math.min(SIZE[0] / spread(xs), SIZE[1] / up);
  const holds = (view: View): boolean =>
    positions
      .map((position) => pixelOf(view, position))
      .every((at) => String(within(at, CLEARANCE)) === String(at));
  return before && holds(before) && before.pixelsPerMetre > 0.55 * pixelsPerMetre
    ? before
    : { x: middle(xs), y: middle(ys), pixelsPerMetre };
}

/** How far an arrow key moves a marker: a power of ten, in metres. */
export function stride({ pixelsPerMetre }: View): number {
  return Number(`1e${Math.floor(Math.log10(SIZE[0] / pixelsPerMetre / 12))}`);
}

/** The side of the grid's squares, in metres. */
export function gridStep(view: View): number {
  return (
    [1, 2, 5, 10].map((times) => times * stride(view)).find((side) => side * view.pixelsPerMetre >= 30) ?? 1
  );
}

/** Markers pushed apart until none covers another. Those that are clear stay where they are. */
export function spreadOut(pixels: Pixel[]): Pixel[] {
  let at = pixels;
  for (let round = 0, crowded = true; crowded && round < 400; round++) {
    crowded = false;
    // All move at once and in short steps, so that a cluster keeps its shape.
    at = at.map((own, i, all) => {
      let [x, y] = [0, 0];
      for (let j = 0; j < all.length; j++) {
        const [dx, dy] = [own[0] - all[j][0], own[1] - all[j][1]];
        const overlap = CLEARANCE - Math.sqrt(dx * dx + dy * dy);
        if (i === j || overlap < 1) continue;
        // Markers in one place, or in one line, need a direction: the golden angle gives each its own.
        const angle = Math.atan2(dy + 0.01 * Math.sin(2.4 * i), dx + 0.01 * Math.cos(2.4 * i));
        x += 0.2 * overlap * Math.cos(angle);
        y += 0.2 * overlap * Math.sin(angle);
      }
      if (x === 0 && y === 0) return own;
      crowded = true;
      return within([own[0] + x, own[1] + y], CLEARANCE / 2);
    });
  }
  return at;
}
