/** Runs and schemes on one chart, for print. The command line and the dashboard both draw this. */

import { toDb } from '../base/power.js';
import { type Curve, compareCurves } from '../bench/scoring/compare/compare.js';
import { SNR_DEFINITION } from '../bench/scoring/measures/snr.js';
import {
  comparedPoints,
  FEC_DEFINITION,
  FEC_THRESHOLD,
  thresholdCrossing,
} from '../bench/scoring/measures/threshold.js';
import type { PointResult } from '../bench/scoring/results.js';
import type { Scheme } from '../link/schemes.js';
import type { RunReport } from '../logbook/records.js';
import { BER_SIGNS, type BerAxis, berCurve, berPlot, fecLine, withCoded, X_AXES } from './ber-charts.js';
import type { Series, XyChart, XyPoint } from './chart.js';
import { comparedEmission } from './emission.js';

/** One scheme of one run, under its name in the legend. */
export interface FigureCurve {
  run: RunReport;
  scheme: Scheme;
  points: PointResult[];
  name: string;
}

/** The simulated BER of a scheme that a run did not measure. */
export interface ModelCurve {
  name: string;
  scheme: Scheme;
  points: { power: number; ber: number }[];
}

interface Measure {
  label: string;
  definition: string;
  log?: boolean;
  measured(point: PointResult): number | null;
  interval?(point: PointResult): [number, number] | null;
  simulated?(point: PointResult): number | null;
}

const WHITE = 'Markers are measured, and lines are the model with white noise alone.';

export const Y_AXES: Record<'ser' | 'gmi' | 'ngmi' | 'information' | 'evm' | 'snr', Measure> = {
  ser: {
    label: 'Symbol error rate',
    definition: 'A point with no error is left out.',
    log: true,
    measured: ({ symbolErrors, symbols }) => symbolErrors / symbols || null,
  },
  gmi: {
    label: 'GMI (bits per symbol)',
    definition: `${WHITE} Bars are 95% intervals.`,
    measured: ({ gmi }) => gmi,
    interval: ({ gmiInterval }) => gmiInterval,
    simulated: ({ simulatedGmi }) => simulatedGmi,
  },
  ngmi: {
    label: 'Normalised GMI',
    definition: `NGMI is GMI/K. ${WHITE}`,
    measured: ({ normalisedGmi }) => normalisedGmi,
    simulated: ({ simulatedGmi, samples }) => simulatedGmi && simulatedGmi / Math.log2(samples.leds.length),
  },
  information: {
    label: 'Information (bits per symbol)',
    definition: WHITE,
    measured: ({ information }) => information,
    simulated: ({ simulatedInformation }) => simulatedInformation,
  },
  evm: {
    label: 'EVM (%)',
    definition: 'EVM is the rms residual, over the rms level above darkness.',
    log: true,
    measured: ({ evm }) => evm && 100 * evm,
  },
  snr: { label: 'Electrical SNR (dB)', definition: SNR_DEFINITION, measured: ({ snrDb }) => snrDb },
};

export interface FigureChoices {
  x?: keyof typeof X_AXES;
  y?: 'ber' | keyof typeof Y_AXES;
  threshold?: number;
  /** Whether a line drops from each crossing. */
  crossings?: boolean;
  models?: ModelCurve[];
}

export const curveOf = ({
  run: { id, name, rig, bits },
  scheme,
  points,
}: Omit<FigureCurve, 'name'>): Curve => ({
  run: id,
  name,
  rig,
  bits,
  scheme,
  points: comparedPoints(points),
});

export function curvesOfRun(run: RunReport, schemes: Scheme[] = run.schemes): FigureCurve[] {
  return schemes.map((scheme) => ({
    run,
    scheme,
    name: scheme,
    points: run.points.filter((point) => point.scheme === scheme),
  }));
}

function measurePlot(curves: FigureCurve[], axis: BerAxis, measure: Measure): Omit<XyChart, 'title'> {
  const series = curves.flatMap(({ name, scheme, points }, i): Series[] => {
    const look = { name, scheme, variant: curves.slice(0, i).filter((one) => one.scheme === scheme).length };
    const along = (of: (point: PointResult) => number | null, bars?: Measure['interval']): XyPoint[] =>
      points
        .flatMap((point) => {
          const y = of(point);
          return y === null ? [] : { x: axis.of(point), y, interval: bars?.(point) ?? undefined };
        })
        .sort((a, b) => a.x - b.x);
    const { measured, interval, simulated } = measure;
    return simulated
      ? [
          { ...look, role: 'measured', style: 'markers', points: along(measured, interval) },
          { ...look, role: 'simulated', style: 'line', points: along(simulated) },
        ]
      : [
          { ...look, style: 'markers', points: along(measured) },
          { ...look, style: 'line', points: along(measured) },
        ];
  });
  return { kind: 'xy', x: { label: axis.label }, y: { label: measure.label, log: measure.log }, series };
}

/** Its note serves as a caption. */
export function figureChart(
  curves: FigureCurve[],
  { x = 'power', y = 'ber', threshold = FEC_THRESHOLD, crossings = true, models = [] }: FigureChoices = {},
): XyChart {
  const axis = X_AXES[x];
  const runs = [...new Set(curves.map(({ run }) => run.id))];
  const of = `of run${runs.length > 1 ? 's' : ''} ${runs.join(', ')}`;
  const emission = comparedEmission(compareCurves(curves.map(curveOf), threshold), (_, k) => curves[k].name);
  const caption = (...parts: (string | false)[]): string =>
    [...parts, axis.definition, emission].filter(Boolean).join(' ');
  if (y !== 'ber')
    return {
      ...measurePlot(curves, axis, Y_AXES[y]),
      title: `${Y_AXES[y].label} ${of}`,
      note: caption(Y_AXES[y].definition),
    };
  const plot = berPlot(
    curves.map(({ name, points }) => berCurve(name, points, axis, thresholdCrossing(points, threshold))),
    axis.label,
    fecLine(threshold),
  );
  const modelled = models.map(
    ({ name, scheme, points }): Series => ({
      name,
      scheme,
      role: 'simulated',
      style: 'line',
      points: points.map(({ power, ber }) => ({ x: toDb(power), y: ber })),
    }),
  );
  const series = [...plot.series.filter(({ style }) => crossings || style !== 'drops'), ...modelled];
  return {
    ...withCoded({ ...plot, series }, curves, axis),
    title: `Bit error rate ${of}`,
    note: caption(
      BER_SIGNS,
      crossings && 'A thin line drops from each crossing.',
      models.length > 0 &&
        `Only simulated, on the same calibration: ${models.map(({ name }) => name).join(', ')}.`,
      curves[0].points[0].coded !== undefined &&
        'Decoded rates are of the convolutional code of IEEE 802.11, on the soft outputs.',
      threshold === FEC_THRESHOLD && FEC_DEFINITION,
    ),
  };
}
