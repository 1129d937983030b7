/** BER against power or SNR, for one run or several. */
import { toDb } from '../base/power.js';
import { EBN0_DEFINITION, ebN0Db, SNR_DEFINITION, snrDb } from '../bench/measures/snr.js';
import {
  FEC_THRESHOLD,
  measureAt,
  type ThresholdCrossing,
  thresholdCrossing,
} from '../bench/measures/threshold.js';
import type { Comparison, PointResult } from '../bench/results/results.js';
import type { Scheme } from '../link/schemes.js';
import type { ReplayReport, RunReport } from '../logbook/records.js';
import type { Series, XyChart, XyPoint } from './chart.js';
import { POWER_DEFINITION, replayText, runTitle } from './run-tables.js';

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
  snr: { label: 'Electrical SNR, E[r²]/E[σ²] (dB)', definition: SNR_DEFINITION, of: snrDb },
  ebn0: { label: 'Electrical Eb/N₀ = SNR/(2K) (dB)', definition: EBN0_DEFINITION, of: ebN0Db },
} satisfies Record<string, BerAxis>;

/** A run's own chart places its points where its table does. */
const ASKED_POWER: BerAxis = { ...X_AXES.power, of: ({ power }) => toDb(power) };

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
  'Markers are measured, with 95% intervals, and lines are simulated. A downward triangle is the bound where no error came. A thin line drops from each crossing.';

function measuredPoints(points: BerCurve['points']): XyPoint[] {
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

/** Any BER chart but for its heading. It stops just below what was measured, however far a simulated line falls. */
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
  const least = Math.min(threshold.at, ...(measured.length > 0 ? measured : [1e-4]));
  return {
    kind: 'xy',
    x: { label: xLabel },
    y: { label: 'Bit error rate', log: true, min: 10 ** Math.floor(Math.log10(least) - 0.2), max: 1 },
    series,
    threshold,
  };
}

export function berChart(run: RunReport, threshold: number = FEC_THRESHOLD): XyChart {
  const curves = run.schemes.map((scheme) => {
    const points = run.points.filter((point) => point.scheme === scheme);
    return berCurve(scheme, points, ASKED_POWER, thresholdCrossing(points, threshold));
  });
  return {
    ...berPlot(curves, ASKED_POWER.label, fecLine(threshold)),
    title: runTitle(run),
    note: `${run.driver} rig, ${run.info.leds} LEDs, K = ${run.bits}. Bars are 95% intervals; an upper bound is where no error came. ${POWER_DEFINITION}`,
  };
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
  return {
    ...chart,
    title: `${chart.title}, replayed`,
    note: `${replayText(replay)} ${chart.note}`,
    series: [...chart.series, ...originals],
  };
}
