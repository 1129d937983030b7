import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitView, pixelOf, SIZE, spreadOut } from '../../src/web/pages/designer-view.js';

const gaps = (pixels) =>
  pixels.flatMap(([x, y], i) => pixels.slice(0, i).map(([u, v]) => Math.hypot(x - u, y - v)));

test('a room of any size, anywhere, fills the view, and no marker covers another', () => {
  const share = fc.integer({ min: 0, max: 10 }).map((tenths) => tenths / 10);
  const places = fc.array(fc.tuple(share, share), { maxLength: 78, size: 'max' });
  fc.assert(
    fc.property(
      fc.constantFrom(0.2, 1, 5, 20),
      fc.integer({ min: -50, max: 50 }),
      places,
      (size, shift, some) => {
        const positions = [[0, 0], [1, 1], ...some].map(([x, y], i) => [
          shift + x * size,
          y * size,
          i ? size : 0,
        ]);
        const view = fitView(positions);
        const markers = spreadOut(positions.map((position) => pixelOf(view, position)));
        expect(view.pixelsPerMetre * size).toBeGreaterThan(SIZE[1] / 2);
        expect(markers.every((at) => at.every((value, axis) => value > 10 && value < SIZE[axis] - 10))).toBe(
          true,
        );
        expect(Math.min(...gaps(markers))).toBeGreaterThan(22);
      },
    ),
    { seed: 1, numRuns: 30 },
  );
});

test('the view holds still for a small move, and follows a large one', () => {
  const room = (x) => [
    [0, 0, 1],
    [1, 1, 1],
    [x, 0.5, 0],
  ];
  const view = fitView(room(0.5));
  expect(fitView(room(1.1), view)).toBe(view);
  const wide = fitView(room(9), view);
  expect(pixelOf(wide, [9, 0.5, 0])[0]).toBeLessThan(SIZE[0]);
  expect(fitView(room(0.5), wide)).toEqual(view);
});
