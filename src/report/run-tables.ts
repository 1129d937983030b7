import { percent, sum } from '../base/numbers.js';
import { toDb } from '../base/power.js';
import type { Comparison, Diagnosis, PointResult } from '../bench/scoring/results.js';
import { varianceAt } from '../link/noise.js';
import type { ReplayReport, RunReport, RunSummary } from '../logbook/records.js';
import { fixed, formatCount, formatRate, formatTime, rangesText } from './format.js';
import { numeric, type Table } from './table.js';
import { pointVerdict, runVerdictText } from './verdict-text.js';

export const POWER_DEFINITION =
  'Power is the mean optical intensity; dBFS is 10·log10 of its fraction of full light.';

export const SYMBOLS_LEGEND =
  'LED errors are symbols taken for those of another LED. Level miss is how far the measured constellation lies from the design. Emitted light includes the pilots.';

export const EMITTED_DEFINITION =
  "Emitted power is the mean optical intensity over every slot, pilots included, from the calibrated LED curves; dBFS is 10·log10 of its fraction of one LED's full light.";

export const formatDbfs = (power: number): string => toDb(power).toFixed(1);

export function runTitle({ id, name, rig }: RunSummary): string {
  return `Run ${id}${name ? `, ${name},` : ''} on ${rig}`;
}

export const rigSize = ({ leds, photodiodes = 1 }: RunReport['info']): string =>
  `${leds} ${leds > 1 ? 'LEDs' : 'LED'}${photodiodes > 1 ? `, ${photodiodes} photodiodes` : ''}`;

/** With no errors, the bound is the result. */
export function measuredText({
  measuredBer,
  interval,
}: Pick<Comparison, 'measuredBer' | 'interval'>): string {
  if (measuredBer === null) return '-';
  return measuredBer === 0 ? `< ${formatRate(interval[1])}` : formatRate(measuredBer);
}

const intervalText = ({ interval, symbols }: Comparison): string =>
  symbols > 0 ? interval.map(formatRate).join(' to ') : '-';

export const POINT_COLUMNS = [numeric('#'), { title: 'scheme' }, numeric('dBFS')];
export const pointCells = ({ scheme, power }: PointResult, index: number): string[] => [
  String(index + 1),
  scheme,
  formatDbfs(power),
];

const COMPARISON_COLUMNS = [
  ...['symbols', 'bit errors', 'measured BER', '95% interval', 'simulated BER'].map(numeric),
  { title: 'verdict' },
];

function comparisonCells(one: Comparison, verdict: string = one.verdict): string[] {
  return [
    formatCount(one.symbols),
    formatCount(one.bitErrors),
    measuredText(one),
    intervalText(one),
    formatRate(one.simulatedBer),
    verdict,
  ];
}

function outageCells({ outage, symbols, measuredBer }: PointResult): string[] {
  const overallBer = outage?.overallBer ?? measuredBer;
  const share = outage?.symbols ? outage.symbols / (outage.symbols + symbols) : 0;
  return [percent(share), overallBer ? formatRate(overallBer) : '-'];
}

/** Whether the bench's flaws leave enough of a gap for the ideal BER to be worth showing. */
export const departsFromIdeal = (points: PointResult[]): boolean =>
  points.some(
    ({ idealBer, simulatedBer }) =>
      idealBer !== undefined && simulatedBer > 1e-6 && simulatedBer > 1.5 * idealBer,
  );

export function pointsTable(points: PointResult[]): Table {
  const flawed = departsFromIdeal(points);
  const anyOutage = points.some(({ outage }) => outage);
  return {
    columns: [
      ...POINT_COLUMNS,
      ...COMPARISON_COLUMNS,
      ...(flawed ? [numeric('ideal BER')] : []),
      ...(anyOutage ? ['outage', 'BER with outage'].map(numeric) : []),
    ],
    rows: points.map((point, i) => [
      ...pointCells(point, i),
      ...comparisonCells(point, pointVerdict(point)),
      ...(flawed ? [point.idealBer === undefined ? '-' : formatRate(point.idealBer)] : []),
      ...(anyOutage ? outageCells(point) : []),
    ]),
  };
}

/** How far the measured constellation lies from the design's, in σ rms, less what sampling alone would give. */
export function levelMiss({ samples }: PointResult): number | null {
  const squares = (samples.photodiodes ?? [samples]).flatMap(({ askedLevels, measuredLevels, noise }) =>
    measuredLevels.flatMap((level, label) =>
      level === null
        ? []
        : [(level - askedLevels[label]) ** 2 / varianceAt(noise, level) - 1 / samples.sent[label]],
    ),
  );
  return squares.length > 0 ? Math.sqrt(Math.max(0, sum(squares) / squares.length)) : null;
}

export function symbolsTable(points: PointResult[]): Table {
  return {
    columns: [
      ...POINT_COLUMNS,
      ...[
        'LED errors',
        'level errors',
        'level miss/σ',
        'mean light',
        'peak light',
        'emitted',
        'its peak',
      ].map(numeric),
    ],
    rows: points.map((point, i) => [
      ...pointCells(point, i),
      formatCount(point.ledErrors),
      formatCount(point.levelErrors),
      fixed(levelMiss(point), 2),
      fixed(point.meanIntensity, 4),
      fixed(point.peakIntensity, 4),
      fixed(point.emittedPower, 4),
      fixed(point.emittedPeak, 4),
    ]),
  };
}

/** Each point in each epoch, for a run that calibrated again. Epochs count from 0, as in the exports. */
export function epochsTable({ points, epochs }: RunReport): Table {
  return {
    columns: [...POINT_COLUMNS, numeric('epoch'), ...COMPARISON_COLUMNS, { title: 'made because' }],
    rows: points.flatMap((point, i) =>
      point.epochs.map((part) => [
        ...pointCells(point, i),
        String(part.epoch),
        ...comparisonCells(part),
        epochs[part.epoch].reason,
      ]),
    ),
  };
}

export function replayTable({ points, original }: ReplayReport): Table {
  return {
    columns: [
      ...POINT_COLUMNS,
      ...['original errors', 'original BER'].map(numeric),
      ...COMPARISON_COLUMNS,
      ...(points[0].coded ? ['decoded bits', `BER at rate ${points[0].coded.code}`].map(numeric) : []),
    ],
    rows: points.map((point, i) => [
      ...pointCells(point, i),
      formatCount(original[i].bitErrors),
      measuredText(original[i]),
      ...comparisonCells(point, pointVerdict(point)),
      ...(point.coded
        ? [
            formatCount(point.coded.bits),
            measuredText({ measuredBer: point.coded.ber, interval: point.coded.interval }),
          ]
        : []),
    ]),
  };
}

export function replayText({
  replay: { detector, compensation, calibration, photodiodes },
  points,
  original,
}: ReplayReport): string {
  const same = points.every(
    ({ symbols, bitErrors }, i) => symbols === original[i].symbols && bitErrors === original[i].bitErrors,
  );
  const using = calibration === null ? "the run's own calibration" : `calibration ${calibration}`;
  const only = photodiodes
    ? `only ${photodiodes.length > 1 ? 'photodiodes' : 'photodiode'} ${rangesText(photodiodes)}; `
    : '';
  return `Replayed with ${only}the ${detector} detector, compensation ${compensation ? 'on' : 'off'} and ${using}.${same ? ' Every count is as it was.' : ''}`;
}

/** One sentence on the gap between measured and simulated BER. `causesTable` has the rest. */
export function diagnosisText(diagnosis: Diagnosis | null): string {
  if (!diagnosis) return 'There is no diagnosis until the run ends. A replay makes one.';
  const { direction, points, causes, withinChance } = diagnosis;
  if (direction === null) return 'No point departs from the simulated BER, so there is nothing to diagnose.';
  const which = `${points.length > 1 ? 'Points' : 'Point'} ${rangesText(points.map((point) => point + 1))} came out ${direction} than a clean channel would give.`;
  if (causes.length > 0) return which;
  return withinChance
    ? `${which} The samples show no cause; so narrow a gap may be chance.`
    : `${which} That is more than chance, but no one cause stands out. Check the warnings and the gains over time, and calibrate again.`;
}

export function causesTable({ causes }: Diagnosis): Table {
  return {
    columns: [{ title: 'cause' }, numeric('share of gap'), { title: 'evidence' }, { title: 'remedy' }],
    rows: causes.map(({ cause, share, evidence, remedy }) => [
      cause,
      `${Math.round(100 * share)}%`,
      evidence,
      remedy,
    ]),
  };
}

export function constellationTable({ samples }: PointResult): Table {
  const levels = samples.photodiodes?.flatMap(({ photodiode }) => [`asked at ${photodiode}`, 'measured']);
  return {
    columns: ['label', 'LED', 'sent', ...(levels ?? ['asked level', 'measured level'])].map(numeric),
    rows: samples.leds.map((led, label) => [
      String(label),
      led > 0 ? String(led) : 'several',
      formatCount(samples.sent[label]),
      ...(samples.photodiodes ?? [samples]).flatMap(({ askedLevels, measuredLevels }) =>
        [askedLevels[label], measuredLevels[label]].map((level) => fixed(level, 2)),
      ),
    ]),
  };
}

export function confusionTable({ confusion: { labelsPerCell, counts }, samples }: PointResult): Table {
  const names = Array.from(
    { length: samples.leds.length / labelsPerCell },
    (_, cell) => `${cell * labelsPerCell}${labelsPerCell > 1 ? '+' : ''}`,
  );
  const rows = names.map((name) => [name, ...names.map(() => '.')]);
  for (const [sent, decided, count] of counts) rows[sent][decided + 1] = String(count);
  return { columns: ['sent\\decided', ...names].map(numeric), rows };
}

export function runsTable(runs: RunSummary[]): Table {
  return {
    columns: [
      numeric('id'),
      ...['started (UTC)', 'status', 'verdict', 'rig'].map((title) => ({ title })),
      numeric('K'),
      numeric('symbols'),
      ...['schemes', 'name', 'tags'].map((title) => ({ title })),
    ],
    rows: runs.map((run) => [
      String(run.id),
      formatTime(run.startedAt),
      run.status,
      runVerdictText(run) || '-',
      run.rig,
      String(run.bits),
      formatCount(run.symbols),
      run.schemes.join(','),
      run.name,
      run.tags.join(', '),
    ]),
  };
}
