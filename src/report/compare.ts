import { toDb } from '../base/power.js';
import type {
  ComparedCurve,
  ComparedPoint,
  CompareReport,
  Curve,
  Reach,
} from '../bench/scoring/compare/compare.js';
import { berPlot, powerOfTen, X_AXES } from './ber-charts.js';
import type { XyChart } from './chart.js';
import { comparedEmission } from './emission.js';
import { formatDbfs, POWER_DEFINITION } from './run-tables.js';
import { numeric, type Table } from './table.js';

const SHORTFALLS: Record<Exclude<Reach, 'crosses'>, (ber: string) => string> = {
  above: (ber) => `stays above a BER of ${ber}. Measure at higher powers, or compare at a higher BER.`,
  below: (ber) => `stays below a BER of ${ber}. Measure at lower powers, or compare at a lower BER.`,
  unresolved: (ber) =>
    `has too few points or errors, or falls too little, to place a BER of ${ber}. Measure more powers or symbols there.`,
};

const curveName = ({ run, name, scheme }: Curve): string => `run ${run}${name ? ` (${name})` : ''} ${scheme}`;

/** Whether the curve ends within a decade of the BER, after falling less than half as steeply as before it. */
export function levelsOff({ points, power }: Pick<ComparedCurve, 'points' | 'power'>, ber: number): boolean {
  if (power === null) return false;
  const slopeTo = (point?: ComparedPoint): number =>
    point?.measuredBer ? Math.log(point.measuredBer / ber) / Math.log(point.power / power) : Number.NaN;
  const before = points.findLast((point) => toDb(point.power / power) < -1);
  const last = points.findLast((point) => toDb(point.power / power) > 1);
  return (last?.measuredBer ?? 0) > ber / 10 && slopeTo(last) > slopeTo(before) / 2;
}

/** What a reader must know before quoting the gains. */
export function compareWarnings(curves: ComparedCurve[], ber: number): string[] {
  const differ = (key: 'bits' | 'rig'): boolean => curves.some((curve) => curve[key] !== curves[0][key]);
  const warnings = curves.flatMap((curve) => {
    const { run, scheme, reach, points } = curve;
    const subject = `Run ${run}'s ${scheme} curve`;
    const moved = points.findLast(({ power, askedPower }) => Math.abs(power / askedPower - 1) > 0.01);
    return [
      reach !== 'crosses' && `${subject} ${SHORTFALLS[reach](ber.toExponential())}`,
      levelsOff(curve, ber) &&
        `${subject} levels off near this BER, so its interval may be too narrow. Measure more powers around the crossing.`,
      moved &&
        `${subject} is placed at the light that it spends, such as ${formatDbfs(moved.power)} dBFS where ${formatDbfs(moved.askedPower)} was asked.`,
    ];
  });
  return [
    ...warnings,
    comparedEmission(curves, curveName) || false,
    curves.length > 1 &&
      curves[0].reach !== 'crosses' &&
      'Gains are against the first curve, so there are none. Put another run or scheme first.',
    differ('bits') && 'The runs differ in K, so the gains compare different data rates.',
    differ('rig') && "The runs are on different rigs, and each one's dBFS is of its own full light.",
  ].filter((warning) => typeof warning === 'string');
}

/** One sentence on what the table's figures are. */
export function compareText({ ber, curves }: CompareReport): string {
  return `Power at a BER of ${ber.toExponential()}, and gain in optical dB over ${curveName(curves[0])}, with 95% intervals.`;
}

function decibels(value: number | null, high?: number): string {
  if (value === null) return '-';
  // Rounded up, so that a margin never reads as zero.
  const margin = high === undefined ? '' : ` ± ${(Math.ceil(100 * (high - value)) / 100).toFixed(2)}`;
  return `${value.toFixed(2).replace('-0.00', '0.00')}${margin}`;
}

export const GAIN_COLUMNS = ['power (dBFS)', 'simulated', 'gain (dB)', 'simulated'].map(numeric);

export function gainCells(curve: Omit<ComparedCurve, keyof Curve>, isReference: boolean): string[] {
  return [
    curve.power && curve.powerInterval
      ? decibels(toDb(curve.power), toDb(curve.powerInterval[1]))
      : curve.reach === 'unresolved'
        ? curve.reach
        : `stays ${curve.reach}`,
    decibels(curve.simulatedPower && toDb(curve.simulatedPower)),
    isReference ? 'reference' : decibels(curve.gainDb, curve.gainIntervalDb?.[1]),
    isReference ? '' : decibels(curve.simulatedGainDb),
  ];
}

export function compareTable({ curves }: CompareReport): Table {
  return {
    columns: [numeric('run'), { title: 'scheme' }, ...GAIN_COLUMNS, { title: 'name' }],
    rows: curves.map((curve, i) => [
      String(curve.run),
      curve.scheme,
      ...gainCells(curve, i === 0),
      curve.name,
    ]),
  };
}

export function compareChart({ ber, curves }: CompareReport): XyChart {
  const drawn = curves.map((curve) => ({
    name: curveName(curve),
    scheme: curve.scheme,
    points: curve.points.map((point) => ({ ...point, x: toDb(point.power) })),
    crossing: curve.power && toDb(curve.power),
  }));
  const runs = [...new Set(curves.map(({ run }) => run))];
  return {
    ...berPlot(drawn, X_AXES.power.label, { name: `BER ${powerOfTen(ber)}`, at: ber }),
    title: `Run${runs.length > 1 ? 's' : ''} ${runs.join(', ')} at a BER of ${ber.toExponential()}`,
    note: `Bars are 95% intervals; an upper bound is where no error came. A thin line drops from each measured crossing. ${POWER_DEFINITION} ${comparedEmission(curves, curveName)}`.trimEnd(),
  };
}
