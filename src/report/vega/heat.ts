import type { HeatChart } from '../chart.js';
import { domainOf, labelExpression, placeable, position, quantity } from './axes.js';
import type { Plot, Room } from './parts.js';
import { lineHeight, type Style } from './style.js';
import { wrap } from './text.js';

/** Edges halfway between the centres, and as far again beyond the ends. */
function edgesOf(centres: number[]): number[] {
  const [first = 0, second = first + 1] = centres;
  const [last = 0, before = last - 1] = centres.toReversed();
  const all = [2 * first - second, ...(centres.length > 0 ? centres : [0]), 2 * last - before];
  return all.slice(1).map((centre, i) => (centre + all[i]) / 2);
}

/** The width over the height that draws both axes to one scale, where both are lengths in metres. */
export function trueAspect({ x, y }: HeatChart): number | undefined {
  const [across, up] = [x, y].map(({ label, values }) =>
    label.endsWith('(m)') ? edgesOf(values)[values.length] - edgesOf(values)[0] : 0,
  );
  return across / up > 0.4 && across / up < 4 ? across / up : undefined;
}

export function heatPlot(chart: HeatChart, room: Room, style: Style): Plot {
  const { colour } = chart;
  const [across, up] = [edgesOf(chart.x.values), edgesOf(chart.y.values)];
  // Zero has no place on a log scale, unless the scale has a floor for it to lie under.
  const cells = chart.cells.filter(
    ([, , value]) => placeable(colour, value) || (value === 0 && colour.min !== undefined),
  );
  const [low, high] = domainOf(
    colour,
    cells.map(([, , value]) => value),
  );
  const values = cells.map(([column, row, value]) => ({
    x: chart.x.values[column],
    y: chart.y.values[row],
    value,
    shade: Math.max(low, value),
    left: across[column],
    right: across[column + 1],
    bottom: up[row],
    top: up[row + 1],
  }));
  const [x, y] = (['x', 'y'] as const).map((channel, i) => {
    const [edges, length] = i === 0 ? [across, room.width] : [up, room.height];
    const whole = chart[channel].values.every(Number.isInteger);
    return position(
      channel,
      chart[channel],
      { domain: [edges[0], edges[edges.length - 1]], length, whole, grid: false },
      style,
    );
  });

  // An end of the colour bar that also stands for values beyond it says so.
  const sign = (end: number, text: string, passed: boolean): string =>
    passed ? `abs(datum.value - ${end}) <= ${Math.abs(end) * 1e-9} ? '${text} ' : ` : '';
  const signs =
    sign(
      low,
      '≤',
      values.some(({ value }) => value < low),
    ) +
    sign(
      high,
      '≥',
      values.some(({ value }) => value > high),
    );
  // The darkest end would vanish on a dark page.
  const scheme =
    style.inks === 'themed' ? { name: 'viridis' as const, extent: [0.15, 1] } : ('viridis' as const);
  const scale = {
    type: colour.log ? 'log' : 'linear',
    domain: [low, high],
    clamp: true,
    nice: false,
    ...(style.inks === 'grey' ? { range: ['#101010', '#e8e8e8'] } : { scheme }),
  } as const;
  const legend = {
    title: wrap(colour.label, room.height, 1, { fontSize: style.fontSize }),
    titleOrient: 'right',
    titleAnchor: 'middle',
    titleLimit: 0,
    titlePadding: 0.4 * style.fontSize,
    offset: 0.8 * style.fontSize,
    gradientLength: { expr: 'height' },
    gradientThickness: style.fontSize,
    tickCount: Math.max(3, Math.floor(room.height / lineHeight(style) / 2)),
    labelExpr: `(${signs}'') + (${labelExpression('color', colour)})`,
  } as const;
  const shade = {
    field: 'shade',
    type: 'quantitative',
    scale: { ...scale, domain: [low, high] as number[] },
  } as const;
  return {
    empty: cells.length === 0,
    data: { values },
    x,
    y,
    layer: [
      {
        // Cells overlap by a hair, or a seam would show between them.
        mark: { type: 'rect', clip: true, x2Offset: 0.4, y2Offset: -0.4 },
        encoding: {
          x: quantity('left'),
          x2: { field: 'right' },
          y: quantity('bottom'),
          y2: { field: 'top' },
          color: { ...shade, legend: cells.length > 0 ? legend : null },
        },
      },
    ],
  };
}
