/** BER against power, SNR or time. */

import { berInterval } from '../base/interval.js';
import { toDb } from '../base/power.js';
import { EBN0_DEFINITION, SNR_DEFINITION } from '../bench/scoring/measures/snr.js';
import { measureAt, type ThresholdCrossing } from '../bench/scoring/measures/threshold.js';
import type { Comparison, PointResult } from '../bench/scoring/results.js';
import { NO_COUNTS } from '../bench/scoring/running-counts.js';
import type { Scheme } from '../link/schemes.js';
import type { ReplayReport, RunReport } from '../logbook/records.js';
import type { Axis, Series, XyChart, XyPoint } from './chart.js';
import { runEmission } from './emission.js';
import {
  departsFromIdeal,
  EMITTED_DEFINITION,
  POWER_DEFINITION,
  replayText,
  rigSize,
  runTitle,
} from './run-tables.js';

export interface BerAxis {
  label: string;
  definition: string;
  /** In decibels. */
  of(point: PointResult): number;
}

export const X_AXES = {
  power: {
    label: 'Mean optical power (dBFS)',
    definition: POWER_DEFINITION,
    of: ({ meanIntensity }: PointResult): number => toDb(meanIntensity),
  },
  emitted: {
    label: 'Emitted optical power (dBFS)',
    definition: EMITTED_DEFINITION,
    of: ({ emittedPower }: PointResult): number => toDb(emittedPower),
  },
  snr: {
    label: 'Electrical SNR, E[r²]/E[σ²] (dB)',
    definition: SNR_DEFINITION,
    of: ({ snrDb }: PointResult): number => snrDb ?? -Infinity,
  },
  ebn0: {
    label: 'Electrical Eb/N₀ = SNR/(2K) (dB)',
    definition: EBN0_DEFINITION,
    of: ({ ebN0Db }: PointResult): number => ebN0Db ?? -Infinity,
  },
} satisfies Record<string, BerAxis>;

/** A run's own chart places its points where its table does. */
const ASKED_POWER: BerAxis = { ...X_AXES.power, of: ({ power }) => toDb(power) };

const MOST_STRETCHES = 48;

export interface BerCurve {
  name: string;
  scheme: Scheme;
  points: (Comparison & { x: number })[];
  /** Where it crosses the chart's threshold. */
  crossing: number | null;
}

/** Such as 3.8×10⁻³. */
export function powerOfTen(value: number): string {
  const [mantissa, exponent] = value.toExponential().split('e');
  const raised = String(Number(exponent)).replace(/./g, (digit) => '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)] ?? '⁻');
  return `${mantissa === '1' ? '' : `${mantissa}×`}10${raised}`;
}

export const fecLine = (at: number): { name: string; at: number } => ({
  name: `FEC threshold, ${powerOfTen(at)}`,
  at,
});

export const BER_SIGNS =
  'Markers are measured, with 95% intervals, and lines are simulated. A downward triangle is the bound where no error came.';

function measuredPoints(
  points: Pick<BerCurve['points'][number], 'x' | 'measuredBer' | 'interval'>[],
): XyPoint[] {
  return points.flatMap(({ x, measuredBer, interval }): XyPoint[] => {
    if (measuredBer === null) return [];
    return [measuredBer > 0 ? { x, y: measuredBer, interval } : { x, y: interval[1], upperBound: true }];
  });
}

/** One scheme's points along an axis. */
export function berCurve(
  name: string,
  points: PointResult[],
  axis: BerAxis,
  { power }: ThresholdCrossing,
): BerCurve {
  return {
    name,
    scheme: points[0].scheme,
    points: points.map((point) => ({ ...point, x: axis.of(point) })),
    crossing: power === null ? null : measureAt(points, axis.of, power),
  };
}

/** It stops just below these rates, however far a simulated line falls. */
function rateAxis(rates: number[]): Axis {
  return {
    label: 'Bit error rate',
    log: true,
    min: 10 ** Math.floor(Math.log10(Math.min(0.1, ...rates)) - 0.2),
    max: 1,
  };
}

/** Any chart of BER against decibels, but for its heading. */
export function berPlot(
  curves: BerCurve[],
  xLabel: string,
  threshold: { name: string; at: number },
): Omit<XyChart, 'title'> {
  const series = curves.flatMap(({ name, scheme, points, crossing }, i): Series[] => {
    const curve = { name, scheme, variant: curves.slice(0, i).filter((one) => one.scheme === scheme).length };
    const rising = points.toSorted((a, b) => a.x - b.x);
    return [
      { ...curve, role: 'measured', style: 'markers', points: measuredPoints(rising) },
      {
        ...curve,
        role: 'simulated',
        style: 'line',
        points: rising.map(({ x, simulatedBer }) => ({ x, y: simulatedBer })),
      },
      {
        ...curve,
        role: 'crossing',
        style: 'drops',
        points: crossing === null ? [] : [{ x: crossing, y: threshold.at }],
      },
    ];
  });
  const measured = curves.flatMap(({ points }) => measuredPoints(points).map(({ y }) => y));
  return {
    kind: 'xy',
    x: { label: xLabel },
    y: rateAxis([threshold.at, ...(measured.length > 0 ? measured : [1e-3])]),
    series,
    threshold,
  };
}

export function berChart(run: RunReport): XyChart {
  const curves = run.fec.curves.map((curve) => {
    const points = run.points.filter((point) => point.scheme === curve.scheme);
    return berCurve(curve.scheme, points, ASKED_POWER, curve);
  });
  const plot = berPlot(curves, ASKED_POWER.label, fecLine(run.fec.threshold));
  const ideals = (departsFromIdeal(run.points) ? run.schemes : []).map(
    (scheme): Series => ({
      name: scheme,
      scheme,
      role: 'ideal',
      style: 'dotted',
      points: run.points
        .flatMap((point) =>
          point.scheme === scheme && point.idealBer ? { x: toDb(point.power), y: point.idealBer } : [],
        )
        .sort((a, b) => a.x - b.x),
    }),
  );
  return {
    ...plot,
    series: [...plot.series, ...ideals],
    title: runTitle(run),
    note: `${run.driver} rig, ${rigSize(run.info)}, K = ${run.bits}. Bars are 95% intervals; an upper bound is where no error came. ${POWER_DEFINITION} ${runEmission(run)}`.trimEnd(),
  };
}

/** The plot with each curve's coded BER, where its points have one. */
export function withCoded<Plot extends Omit<XyChart, 'title'>>(
  plot: Plot,
  curves: { name: string; points: PointResult[] }[],
  axis: BerAxis,
): Plot {
  const coded = curves.flatMap(({ name, points }): Series[] => {
    const rates = points
      .flatMap((point) =>
        point.coded
          ? { x: axis.of(point), measuredBer: point.coded.ber, interval: point.coded.interval }
          : [],
      )
      .sort((a, b) => a.x - b.x);
    // Bounds past the first say no more than it does.
    const shown = measuredPoints(rates).filter(
      ({ upperBound }, k, all) => !(upperBound && all[k - 1]?.upperBound),
    );
    const look = {
      name,
      scheme: points[0].scheme,
      variant: 1 + 2 * (plot.series.find((one) => one.name === name)?.variant ?? 0),
      role: `decoded, rate ${points[0].coded?.code}`,
    };
    return shown.length > 0
      ? [
          { ...look, style: 'markers', points: shown },
          {
            ...look,
            style: 'dotted',
            points: shown.filter(({ upperBound }) => !upperBound).map(({ x, y }) => ({ x, y })),
          },
        ]
      : [];
  });
  return reaching({ ...plot, series: [...plot.series, ...coded] }, coded);
}

/** The plot, with its axis of rates low enough for these series too. */
function reaching<Plot extends Omit<XyChart, 'title'>>(plot: Plot, series: Series[]): Plot {
  const { min = 1 } = rateAxis(series.flatMap(({ points }) => points.map(({ y }) => y)));
  return { ...plot, y: { ...plot.y, min: Math.min(min, plot.y.min ?? 1) } };
}

/** A replay's BER, with the run as first measured for comparison. */
export function replayChart(replay: ReplayReport): XyChart {
  const chart = berChart(replay);
  const originals = replay.schemes.map(
    (scheme): Series => ({
      name: scheme,
      role: 'original',
      style: 'markers',
      scheme,
      variant: 1,
      points: replay.original.flatMap((point) =>
        point.scheme === scheme && point.measuredBer ? [{ x: toDb(point.power), y: point.measuredBer }] : [],
      ),
    }),
  );
  const curves = replay.schemes.map((name) => ({
    name,
    points: replay.points.filter(({ scheme }) => scheme === name),
  }));
  const both = {
    ...chart,
    title: `${chart.title}, replayed`,
    note: `${replayText(replay)} ${chart.note}`,
    series: [...(replay.points[0].coded ? [] : originals), ...chart.series],
  };
  return withCoded(reaching(both, originals), curves, ASKED_POWER);
}

/** Each scheme's BER in stretches of the run, beside what the model expects of the same frames. */
export function berOverTimeChart({ id, trace, schemes, bits, points }: RunReport): XyChart {
  const counted = trace.filter(({ counts }) => counts);
  const stride = Math.ceil(counted.length / MOST_STRETCHES);
  const ends = counted.filter((_, i) => (counted.length - 1 - i) % stride === 0);
  const series = schemes.flatMap((scheme): Series[] => {
    const stretches = ends.flatMap(({ seconds, counts }, i) => {
      const [from, to] = [ends[i - 1]?.counts?.[scheme] ?? NO_COUNTS, counts?.[scheme] ?? NO_COUNTS];
      const [symbols, errors] = [to.symbols - from.symbols, to.bitErrors - from.bitErrors];
      if (symbols <= 0) return [];
      const at = (count: number): XyPoint => ({ x: seconds, y: count / (symbols * bits) });
      const bound = (): number => berInterval({ symbols, bitErrors: 0, squaredBitErrors: 0 }, bits)[1];
      const measured = errors > 0 ? at(errors) : { x: seconds, y: bound(), upperBound: true };
      return [{ measured, simulated: at(to.simulatedErrors - from.simulatedErrors) }];
    });
    const curve = { name: scheme, scheme };
    return [
      { ...curve, role: 'measured', style: 'markers', points: stretches.map(({ measured }) => measured) },
      { ...curve, role: 'simulated', style: 'line', points: stretches.map(({ simulated }) => simulated) },
    ];
  });
  const mixture =
    points.length > schemes.length
      ? ' Powers take turns and the noisiest end first, so look for markers that leave their line.'
      : '';
  return {
    kind: 'xy',
    title: 'BER over time',
    note:
      counted.length < trace.length
        ? `This run was logged without running counts. To draw them from its samples: cabm replay ${id} --out FOLDER`
        : `Each marker counts the frames since the one before, outage included.${mixture}`,
    x: { label: 'Rig time (s)' },
    y: rateAxis(series.flatMap((one) => (one.role === 'measured' ? one.points.map(({ y }) => y) : []))),
    series,
  };
}
