import { tabulate } from '../base/numbers.js';
import { fromDb } from '../base/power.js';
import { type Information, mutualInformation } from '../link/information.js';
import type { Series, XyChart } from '../report/chart.js';
import type { Figure } from './figure.js';
import { ledCounts, type Setting, type UnitLink, unitDesign } from './setting.js';

export const SNRS_DB = tabulate(91, (i) => i - 20);
const VARSIGMAS = tabulate(51, (i) => i / 5);
const SNR_AXIS = 'SNR, P/σ² (dB)';

export interface InformationCurve {
  name: string;
  points: ({ x: number } & Information)[];
}

/** What the paper's three information figures show. */
export interface InformationCurves {
  bySnr: InformationCurve[];
  byVarsigma: InformationCurve[];
  /** Each is `precoded`, then `cabm`. */
  byPrecoding: [InformationCurve, InformationCurve][];
}

export function againstSnr(gains: number[], link: UnitLink, snrsDb = SNRS_DB): InformationCurve {
  const design = unitDesign(gains, link);
  const points = snrsDb.map((x) => ({
    x,
    ...mutualInformation(design, { variance: fromDb(-x), varsigma: 0 }),
  }));
  return { name: `M = ${link.leds}`, points };
}

function againstVarsigma(gains: number[], q: number): InformationCurve {
  const points = VARSIGMAS.map((varsigma) => ({
    x: varsigma,
    ...mutualInformation(unitDesign(gains, { leds: 3, q, varsigma }), { variance: fromDb(-20), varsigma }),
  }));
  return { name: `q = ${q}`, points };
}

export function informationCurves(setting: Setting): InformationCurves {
  const { gains } = setting;
  return {
    bySnr: ledCounts(setting, [2, 3, 5, 8]).map((leds) => againstSnr(gains, { leds, q: 3 })),
    byVarsigma: [1, 2, 3].map((q) => againstVarsigma(gains, q)),
    byPrecoding: ledCounts(setting, [5, 8]).map((leds) => [
      againstSnr(gains, { leds, q: 3, scheme: 'precoded' }),
      againstSnr(gains, { leds, q: 3 }),
    ]),
  };
}

/** Each figure is drawn twice: with the true values, and with the paper's formulas. */
interface Reading {
  suffix: string;
  title: string;
  names: [value: string, bound: string];
  of(point: Information): [value: number, bound: number];
}

const READINGS: Reading[] = [
  {
    suffix: '',
    title: 'Mutual information',
    names: ['information', 'bound'],
    of: ({ information, informationBound }: Information): [number, number] => [information, informationBound],
  },
  {
    suffix: '-published',
    title: "The paper's formulas, as published,",
    names: ['Theorem 1', 'Theorem 2'],
    of: ({ published }: Information): [number, number] => [published.information, published.bound],
  },
];

function figuresOf({ bySnr, byVarsigma, byPrecoding }: InformationCurves, reading: Reading): Figure[] {
  const line = (curve: InformationCurve, group: number, which: number): Series => ({
    name: curve.name,
    role: reading.names[which],
    marked: true,
    variant: which,
    style: which ? 'dashed' : 'line',
    group,
    points: curve.points.map((point) => ({ x: point.x, y: reading.of(point)[which] })),
  });
  const withBounds = (curves: InformationCurve[]): Series[] =>
    curves.flatMap((curve, group) => [line(curve, group, 0), line(curve, group, 1)]);
  const precoding = byPrecoding.flatMap(([precoded, plain], group): Series[] => [
    { ...line(precoded, group, 0), role: 'precoded', scheme: 'precoded', variant: 1 },
    { ...line(plain, group, 0), role: 'cabm', scheme: 'cabm' },
  ]);
  const figure = (
    name: string,
    subject: string,
    conditions: string,
    axis: string,
    series: Series[],
  ): Figure => {
    const { points } = series[0];
    const top = Math.max(...series.flatMap((curve) => curve.points.map(({ y }) => y)));
    const chart: XyChart = {
      kind: 'xy',
      title: `${reading.title} ${subject}`,
      note: `${conditions}. The higher PAM order is 2^q. P = 1, and the gains are scaled so that the strongest is 1.`,
      x: { label: axis, min: points[0].x, max: points[points.length - 1].x },
      y: {
        label: `${reading.suffix ? 'Value of the formula' : 'Information'} (bits per symbol)`,
        max: Math.ceil(2 * top + 0.1) / 2,
      },
      series,
    };
    return { name: `information-by-${name}${reading.suffix}`, chart };
  };
  return [
    figure('snr', 'against SNR', 'q = 3, ς = 0', SNR_AXIS, withBounds(bySnr)),
    figure(
      'varsigma',
      'against ς',
      'M = 3, P/σ² = 20 dB',
      'Signal-dependent noise, ς',
      withBounds(byVarsigma),
    ),
    figure(
      'precoding',
      'with and without precoding',
      'q = 3, ς = 0, equal received power',
      SNR_AXIS,
      precoding,
    ),
  ];
}

export function informationFigures(curves: InformationCurves): Figure[] {
  return READINGS.flatMap((reading) => figuresOf(curves, reading));
}
