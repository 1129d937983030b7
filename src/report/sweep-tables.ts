import { percent } from '../base/numbers.js';
import { goodput } from '../bench/experiments/sweeps/rate.js';
import { FEC_THRESHOLD } from '../bench/scoring/measures/threshold.js';
import type { Position } from '../link/lambertian.js';
import type { Step, StepReport, SweepPoint, SweepReport, SweepSummary } from '../logbook/records.js';
import { emissionText } from './emission.js';
import { formatCount, formatNumber, formatRate, formatTime } from './format.js';
import { formatDbfs, measuredText } from './run-tables.js';
import { numeric, type Table } from './table.js';
import { pointVerdict } from './verdict-text.js';

/** One scheme at one power, through all the steps that have measured it. */
export interface SweepCurve {
  name: string;
  scheme: SweepPoint['scheme'];
  points: { step: StepReport; point: SweepPoint }[];
}

// The least gain in goodput that a faster rate is worth.
const WORTHWHILE = 0.05;

export const STEP_NAMES = { position: 'place', slot: 'slot length', tilt: 'tilt' };

export function sweepTitle({ id, name, rig }: SweepSummary): string {
  return `Sweep ${id}${name ? `, ${name},` : ''} on ${rig}`;
}

export function stepText({ position, slotUs, tiltDeg }: Step): string {
  if (tiltDeg !== undefined) return `a tilt of ${tiltDeg}°`;
  return position ? `${position.join(', ')} m` : `${slotUs} µs`;
}

export function moveText([x, y, z]: Position): string {
  return `x = ${x} m, y = ${y} m, height ${z} m`;
}

export function curvesOf({ steps }: SweepReport): SweepCurve[] {
  const first = steps.find(({ points }) => points.length > 0)?.points ?? [];
  const onePower = first.every(({ power }) => power === first[0].power);
  return first.map(({ scheme, power }, i) => ({
    name: onePower ? scheme : `${scheme} at ${formatDbfs(power)} dBFS`,
    scheme,
    points: steps.flatMap((step) => (step.points[i]?.symbols > 0 ? { step, point: step.points[i] } : [])),
  }));
}

/** The step's bit rate or, given a BER, its goodput. */
export function kilobits({ bits, bitRate }: StepReport, ber?: number): number {
  if (!bits || !bitRate) return Number.NaN;
  return (ber === undefined ? bitRate : goodput(bits, bits / bitRate, ber)) / 1000;
}

const kilobitsText = (step: StepReport, ber?: number): string =>
  formatNumber(Number(kilobits(step, ber).toFixed(3)), 3);

/** A row for each point of each step. */
export function stepsTable({ steps, over, hold }: SweepReport): Table {
  const columns = [
    numeric('step'),
    ...{ slot: ['slot (µs)'], tilt: ['tilt (°)'], position: ['x (m)', 'y (m)', 'z (m)'] }[over].map(numeric),
    numeric('run'),
    { title: 'scheme' },
    ...['dBFS', 'bit errors', 'measured BER', 'simulated BER'].map(numeric),
    ...(hold ? [numeric('if adapted')] : []),
    ...(over === 'slot' ? ['kbit/s', 'goodput'].map(numeric) : []),
    { title: 'verdict' },
  ];
  const pointCells = (step: StepReport, point: SweepPoint): string[] => [
    String(step.run),
    point.scheme,
    formatDbfs(point.power),
    formatCount(point.bitErrors),
    measuredText(point),
    formatRate(point.simulatedBer),
    ...(hold ? [typeof point.adaptedBer === 'number' ? formatRate(point.adaptedBer) : '-'] : []),
    ...(over === 'slot'
      ? [kilobitsText(step), point.measuredBer === null ? '-' : kilobitsText(step, point.measuredBer)]
      : []),
    step.status === 'done' ? pointVerdict(point) : step.status,
  ];
  const rows = steps.flatMap((step) => {
    const where = [step.number, ...(step.position ?? [step.slotUs ?? step.tiltDeg])].map(String);
    if (step.points.length > 0) return step.points.map((point) => [...where, ...pointCells(step, point)]);
    return [[...where, ...columns.slice(where.length + 1).map(() => ''), step.status]];
  });
  return { columns, rows };
}

function rateFinding({ name, points }: SweepCurve, threshold: number): string {
  const rising = points.toSorted((a, b) => kilobits(a.step) - kilobits(b.step));
  const worth = ({ step, point }: SweepCurve['points'][number]): number =>
    kilobits(step, point.measuredBer ?? 1);
  const most = Math.max(...rising.map(worth));
  const best = rising.find((one) => (1 + WORTHWHILE) * worth(one) >= most) ?? rising[0];
  const at = (step: StepReport): string => `${kilobitsText(step)} kbit/s (${stepText(step)})`;
  const there = `${kilobitsText(best.step, best.point.measuredBer ?? 1)} kbit/s`;
  const peak =
    best === rising.at(-1)
      ? `goodput still rises at the fastest rate measured, ${at(best.step)}, where it is ${there}`
      : `a rate above ${at(best.step)} stops paying${best === rising[0] ? ', and no slower one was tried' : ''}. Goodput is ${there} there, and no faster rate adds ${percent(WORTHWHILE)}`;
  const sound = rising.findLast(({ point }) => point.interval[1] <= threshold);
  const under = `surely under the FEC threshold of ${formatRate(threshold)}`;
  return `${name}: ${peak}. ${sound ? `The fastest rate ${under} is ${at(sound.step)}` : `No rate is ${under}`}.`;
}

function placeFinding({ name, points }: SweepCurve, { hold, over }: SweepReport, threshold: number): string {
  const under = (rates: (number | null | undefined)[]): number =>
    rates.filter((ber) => typeof ber === 'number' && ber <= threshold).length;
  // With no errors, only the bound is known.
  const measured = under(points.map(({ point }) => point.measuredBer || point.interval[1]));
  const adapted = hold
    ? ` A design made for each ${STEP_NAMES[over]} would be at ${under(points.map(({ point }) => point.adaptedBer))}, by simulation.`
    : '';
  return `${name}: under the FEC threshold of ${formatRate(threshold)} at ${measured} of the ${points.length} ${STEP_NAMES[over]}s measured.${adapted}`;
}

const numbered = (thing: string, numbers: (number | null)[]): string =>
  `${thing}${numbers.length > 1 ? 's' : ''} ${numbers.join(', ')}`;

function cautions(steps: StepReport[]): string[] {
  const departing = steps.filter(({ points }) =>
    points.some(({ verdict }) => verdict === 'worse' || verdict === 'better'),
  );
  const points = steps.flatMap((step) => step.points);
  const clean = points.filter(({ measuredBer }) => measuredBer === 0).length;
  return [
    departing.length > 0 &&
      `The measured BER departs from the simulated one in ${numbered(
        'run',
        departing.map(({ run }) => run),
      )}. Each run has its diagnosis.`,
    clean > points.length / 4 &&
      `${clean} of the ${points.length} points had no error, which gives only a bound. Lower the power to see more.`,
  ].flatMap((line) => line || []);
}

/** What the sweep shows, in a sentence or two for each curve, and why any step was skipped. */
export function sweepFindings(sweep: SweepReport, threshold: number = FEC_THRESHOLD): string[] {
  const steps = sweep.steps.filter(({ status }) => status === 'done');
  const curves = curvesOf({ ...sweep, steps });
  const skipped = sweep.steps.filter(({ status }) => status === 'skipped');
  const reasons = [...new Set(skipped.map(({ message }) => message))];
  return [
    ...curves
      .filter(({ points }) => points.length > 1)
      .map((curve) =>
        sweep.over === 'slot' ? rateFinding(curve, threshold) : placeFinding(curve, sweep, threshold),
      ),
    ...cautions(steps),
    ...[emissionText(steps.flatMap(({ points }) => points))].filter(Boolean),
    ...reasons.map((reason) => {
      const numbers = skipped.filter(({ message }) => message === reason).map(({ number }) => number);
      return `Skipped ${numbered('step', numbers)}: ${reason}`;
    }),
  ];
}

export function sweepsTable(sweeps: SweepSummary[]): Table {
  return {
    columns: [
      numeric('id'),
      ...['started (UTC)', 'rig', 'name', 'over'].map((title) => ({ title })),
      numeric('steps'),
      { title: 'status' },
    ],
    rows: sweeps.map(({ id, startedAt, rig, name, over, finished, total, status }) => [
      String(id),
      formatTime(startedAt),
      rig,
      name,
      STEP_NAMES[over],
      `${finished} of ${total}`,
      status,
    ]),
  };
}
