import type { CalibrationRecord, RunReport } from '../logbook/records.js';
import { berChart, berOverTimeChart } from './ber-charts.js';
import { calibrationCharts } from './calibration-charts.js';
import { channelTable, ledsTable, lossTable } from './channel-tables.js';
import { misfitChart } from './flaw-charts.js';
import { formatCount, formatNumber, formatTime } from './format.js';
import { chartsHtml, element, fold, pageStart, tableHtml } from './html-parts.js';
import { measuresLegend, measuresTable } from './measures-table.js';
import { recordingCharts } from './recording.js';
import { ambientChart, focusPoint, gainsChart, pointCharts } from './run-charts.js';
import { fecNotes, fecTable, fecText, mendText } from './run-summary.js';
import {
  causesTable,
  diagnosisText,
  epochsTable,
  formatDbfs,
  measuredText,
  POWER_DEFINITION,
  pointsTable,
  rigSize,
  runTitle,
  SYMBOLS_LEGEND,
  symbolsTable,
} from './run-tables.js';
import type { Table } from './table.js';
import { outageText, verdictText } from './verdict-text.js';

function setupTable({ uid, settings, info, software }: RunReport): Table {
  const rows: [string, string | number | undefined][] = [
    ['rig', `${info.name}, ${info.driver}, ${rigSize(info)}`],
    ['firmware', info.firmware],
    ...Object.entries(info.details ?? {}),
    ['slot', `${formatNumber(1e6 * info.slotSeconds)} µs`],
    ['full scale', `drive code ${info.maxCode}, sample ${info.maxSample}`],
    ['bits per symbol', settings.bits],
    ['power budget', settings.budget],
    ['peak intensity', formatNumber(settings.peak)],
    [
      'a point ends at',
      `${formatCount(settings.minErrors)} bit errors or ${formatCount(settings.maxSymbols)} symbols`,
    ],
    ['compensation', settings.compensation ? 'on' : 'off'],
    ['adaptation', settings.adapt ? 'on' : 'off'],
    ['seed', settings.seed],
    ['software', `cabm ${software.cabm}, Node.js ${software.node}, ${software.platform}`],
    ['uid', uid],
  ];
  return {
    columns: [{ title: 'setting' }, { title: 'value' }],
    rows: rows.flatMap(([name, value]) => (value === undefined ? [] : [[name, String(value)]])),
  };
}

async function* results(run: RunReport): AsyncGenerator<string> {
  const { diagnosis, points } = run;
  yield element(
    'p',
    `Started ${formatTime(run.startedAt)} UTC on the ${run.driver} rig; ${run.status}. ${run.message ?? ''}
${formatCount(run.symbols)} symbols in ${formatCount(run.slots)} slots. ${formatCount(run.framesLost)} frames were lost in transport, and their ${formatCount(run.slotsLost)} slots are left out.`,
  );
  if (run.tags.length > 0) yield element('p', `Tags: ${run.tags.join(', ')}`);
  yield element('p', run.note);
  const crossings = fecTable(run);
  yield element('h2', 'Summary') + element('p', fecText(run)) + (crossings ? tableHtml(crossings) : '');
  yield* [...fecNotes(run), verdictText(run, run.bits), mendText(run)].map((text) => element('p', text));
  yield element('h2', 'Bit error rate');
  yield (await chartsHtml(berChart(run))) + tableHtml(pointsTable(points)) + element('p', POWER_DEFINITION);
  if (run.epochs.length > 1) yield fold('Epoch by epoch', false, tableHtml(epochsTable(run)));
  yield element('h2', 'Diagnosis') + element('p', outageText(run));
  yield element('p', diagnosisText(diagnosis));
  if (diagnosis?.causes.length) yield tableHtml(causesTable(diagnosis));
  const [unexplained, losses] = [misfitChart(diagnosis?.misfits), lossTable(run.losses)];
  if (unexplained) yield chartsHtml(unexplained);
  if (losses) yield tableHtml(losses);
  yield* run.warnings.map((warning) => element('p', `Warning: ${warning}`));
}

async function* closeUps(run: RunReport): AsyncGenerator<string> {
  yield element('h2', 'Points') + tableHtml(measuresTable(run.points));
  yield element('p', measuresLegend(run).join(' ')) + tableHtml(symbolsTable(run.points));
  yield element('p', `${SYMBOLS_LEGEND} Open a point for its charts.`);
  const focus = focusPoint(run);
  for (const [i, point] of run.points.entries()) {
    yield fold(
      `Point ${i + 1}: ${point.scheme} at ${formatDbfs(point.power)} dBFS, BER ${measuredText(point)}`,
      i === focus,
      point.symbols > 0
        ? await chartsHtml(...Object.values(pointCharts(point)))
        : element('p', 'No symbol of this point has arrived.'),
    );
  }
}

/** A run as one page that needs no other file, in pieces so that a long one is never held whole. */
export async function* reportHtml(run: RunReport, calibrations: CalibrationRecord[]): AsyncGenerator<string> {
  yield pageStart(runTitle(run));
  yield* results(run);
  yield* closeUps(run);
  yield element('h2', 'The channel over time') +
    (await chartsHtml(
      berOverTimeChart(run),
      gainsChart(run),
      ambientChart(run),
      ...Object.values(recordingCharts(run)),
    ));
  yield element('h2', 'Calibration');
  for (const [i, record] of calibrations.entries()) {
    yield fold(
      `Calibration ${record.id}, ${formatTime(record.measuredAt)} UTC`,
      i === 0,
      tableHtml(ledsTable(record)),
      tableHtml(channelTable(record)),
      await chartsHtml(...Object.values(calibrationCharts(record))),
    );
  }
  yield element('h2', 'Setup') + tableHtml(setupTable(run)) + element('pre', run.rigFile ?? '');
  if (run.rigConfig)
    yield fold(
      'The rig file with its defaults and tables',
      false,
      element('pre', JSON.stringify(run.rigConfig, null, 2)),
    );
}
