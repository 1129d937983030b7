/** The span of an axis, and labels that stay right when it is zoomed. */
import type { Axis } from '../chart.js';
import { ink, type Style } from './style.js';
import { wrap } from './text.js';

export type Domain = [low: number, high: number];

const SLACK = 1e-9;
const TINY = 1e-200;
const LEAST_LOGGED = 1e-270;

/** Whether the axis has a place for the value. JSON carries NaN as null, which has none. */
export const placeable = (axis: Axis, value: number | undefined): value is number =>
  Number.isFinite(value) && (!axis.log || (value as number) >= LEAST_LOGGED);

/** The least of 1, 2, 5, 10, 20… at any power of ten that is no less than `least`. */
function roundStep(least: number): number {
  const unit = 10 ** Math.floor(Math.log10(least));
  return unit * ([1, 2, 5].find((factor) => unit * factor >= least * (1 - SLACK)) ?? 10);
}

/**
 * A span that holds the values, within the axis's own limits, and is never empty. Its ends go out to round
 * values, or with `padded` a little beyond the outermost.
 */
export function domainOf(axis: Axis, values: number[], padded = false): Domain {
  const placed = (value?: number): number[] =>
    placeable(axis, value) ? [axis.log ? Math.log10(value) : value] : [];
  const [min] = placed(axis.min);
  const [max] = placed(axis.max).filter((end) => !(end <= min));
  const all = values.flatMap(placed);
  if (all.length === 0) all.push(...(axis.log ? [-3, 0] : [0, 1]));
  let low = min ?? all.reduce((a, b) => Math.min(a, b));
  let high = max ?? all.reduce((a, b) => Math.max(a, b));
  if (high - low <= SLACK * Math.max(Math.abs(high), axis.log ? 1 : TINY)) {
    const centre = min ?? high;
    const reach = axis.log ? 0.5 : Math.abs(centre) > TINY ? Math.abs(centre) / 10 : 1;
    [low, high] = [min ?? centre - reach, min === undefined && max !== undefined ? max : centre + reach];
  }
  const step = axis.log ? 1 : roundStep((high - low) / 8);
  const outward = (end: number): number =>
    padded ? end + 0.03 * (high - low) : Math.ceil(end / step - SLACK) * step;
  const ends = [low === min ? low : -outward(-low), high === max ? high : outward(high)];
  return ends.map((end) => Number((axis.log ? 10 ** end : end).toPrecision(14))) as Domain;
}

// What follows is in Vega's expression language, about the value of one tick.
const EXPONENT = 'floor(log(abs(datum.value)) / LN10 + 1e-9)';
const MANTISSA = `format(datum.value / pow(10, ${EXPONENT}), '.10~f')`;
const RAISED = [...'⁰¹²³⁴⁵⁶⁷⁸⁹⁻'].reduce(
  (text, raised, digit) => `replace(${text}, /${digit < 10 ? digit : '-'}/g, '${raised}')`,
  `'' + ${EXPONENT}`,
);
const IS_DECADE = `${MANTISSA} == '1'`;
const SCIENTIFIC = `(${IS_DECADE} ? '' : ${MANTISSA} + '×') + '10' + ${RAISED}`;

/** Labels in one notation: decimals, or powers of ten on a log scale and for very large or small numbers. */
export function labelExpression(scale: string, { log }: Axis): string {
  const [low, high] = [0, 1].map((end) => `domain('${scale}')[${end}]`);
  if (log) {
    const ratio = `${high} / ${low}`;
    return `${IS_DECADE} || ${ratio} < 4 || (${ratio} < 30 && test(/^[25]$/, ${MANTISSA})) ? ${SCIENTIFIC} : ''`;
  }
  return `datum.value == 0 || inrange(max(abs(${low}), abs(${high})), [1e-3, 1e6]) ? format(datum.value, '.12~r') : ${SCIENTIFIC}`;
}

export const quantity = (field: string) => ({ field, type: 'quantitative' }) as const;

export interface Placing {
  domain: Domain;
  /** About how long the axis is. */
  length: number;
  /** Things that are counted, such as LEDs, have no halves. */
  whole: boolean;
  grid: boolean;
}

/** The encoding of `x` or `y`, from the field of the same name. */
export function position(
  channel: 'x' | 'y',
  axis: Axis,
  { domain, length, whole, grid }: Placing,
  style: Style,
) {
  const pitch = style.fontSize * (channel === 'x' ? 4.5 : 2.8);
  // A log scale leaves out its fine ticks unless it is asked for more ticks than it has decades.
  const tickCount = axis.log
    ? Math.max(4, Math.ceil(length / style.fontSize / 1.5))
    : Math.max(3, Math.round(length / pitch));
  const fine = { test: `!(${IS_DECADE})`, value: ink(style, 'fine-grid') };
  return {
    ...quantity(channel),
    scale: { type: axis.log ? 'log' : 'linear', domain, nice: false, ...(axis.log ? {} : { zero: false }) },
    axis: {
      title: wrap(axis.label, length, 3, { fontSize: style.fontSize }),
      labelExpr: labelExpression(channel, axis),
      tickCount,
      grid,
      ...(whole && !axis.log ? { tickMinStep: 1 } : {}),
      ...(axis.log ? { gridColor: { condition: fine, value: ink(style, 'grid') } } : {}),
    },
  } as const;
}
