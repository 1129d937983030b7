import { commandOn } from '../base/logbook-path.js';
import { fecCrossings } from '../bench/scoring/measures/threshold.js';
import type { RunReport } from '../logbook/records.js';
import { berChart } from '../report/ber-charts.js';
import { lossTable } from '../report/channel-tables.js';
import { flickerText } from '../report/emission.js';
import { misfitChart } from '../report/flaw-charts.js';
import { formatCount, formatTime } from '../report/format.js';
import { measuresLegend, measuresTable } from '../report/measures-table.js';
import { recordingCharts, recordingText } from '../report/recording.js';
import { fecNotes, fecTable, fecText, mendText, transferText } from '../report/run-summary.js';
import {
  causesTable,
  confusionTable,
  constellationTable,
  diagnosisText,
  epochsTable,
  POWER_DEFINITION,
  pointsTable,
  rigSize,
  runTitle,
  SYMBOLS_LEGEND,
  symbolsTable,
} from '../report/run-tables.js';
import { printable, type Table, tableText } from '../report/table.js';
import { outageText, verdictText } from '../report/verdict-text.js';
import { chartsText, writeCharts } from './charts.js';
import type { Invocation, Output } from './command.js';

const MOST_WARNINGS = 12;

export const paragraphs = (...parts: (string | false)[]): string => parts.filter(Boolean).join('\n\n');

function heading(run: RunReport): string {
  const { settings, epochs, framesLost, slotsLost, slots } = run;
  return [
    `${runTitle(run)}: ${run.status}.${run.message ? ` ${run.message}` : ''}`,
    `${formatTime(run.startedAt)} UTC, ${run.driver} rig, ${rigSize(run.info)}, K = ${run.bits}, seed ${settings.seed}, ` +
      `compensation ${settings.compensation ? 'on' : 'off'}, calibration ${epochs.map(({ calibration }) => calibration).join(', ')}.`,
    recordingText(run),
    framesLost > 0 &&
      `${formatCount(framesLost)} frames were lost in transport; their ${formatCount(slotsLost)} of ${formatCount(slots)} slots are left out. ${run.info.lossAdvice ?? ''}`.trimEnd(),
    run.tags.length > 0 && `Tags: ${run.tags.join(', ')}`,
    ...run.note.split('\n'),
  ]
    .flatMap((line) => (line ? [printable(line)] : []))
    .join('\n');
}

function diagnosis({ diagnosis }: RunReport): string {
  if (diagnosis?.direction === null) return '';
  const causes = diagnosis ? causesTable(diagnosis).rows : [];
  return [
    diagnosisText(diagnosis),
    ...causes.map(
      ([cause, share, evidence, remedy]) => `  ${cause}, ${share} of the gap. ${evidence}\n    ${remedy}`,
    ),
  ].join('\n');
}

/** They scrolled past while the run went on, and some say that its numbers mean little. */
function warningsText({ warnings }: RunReport): string {
  const distinct = [...new Set(warnings)];
  const shown = distinct.slice(0, MOST_WARNINGS).map((warning) => `Warning: ${printable(warning)}`);
  if (distinct.length > shown.length)
    shown.push(`--json has ${distinct.length - shown.length} more warnings.`);
  return shown.join('\n');
}

const lines = (...parts: (string | null)[]): string => parts.filter(Boolean).join('\n');

type Rows = (table: Table) => Table;

export function details(run: RunReport, db: string, some: Rows = (table) => table): string {
  return paragraphs(
    lines(
      tableText(some(measuresTable(run.points))),
      ...measuresLegend(run, (words) => commandOn(db, words)),
    ),
    lines(tableText(some(symbolsTable(run.points))), SYMBOLS_LEGEND),
    run.epochs.length > 1 && tableText(some(epochsTable(run))),
  );
}

function summary(run: RunReport): string {
  const table = fecTable(run);
  if (run.transfer) return lines(verdictText(run, run.bits), printable(transferText(run)));
  return paragraphs(
    lines(fecText(run), table && tableText(table), ...fecNotes(run)),
    lines(verdictText(run, run.bits), printable(mendText(run))),
  );
}

/** The run with its crossings at `--threshold`. */
export function atThreshold<Run extends RunReport>(run: Run, { threshold }: Invocation['flags']): Run {
  return typeof threshold === 'number' ? { ...run, fec: fecCrossings(run.points, threshold) } : run;
}

/** It ends with the answer, which is what stays on the screen. `notes` come just before that. */
export function runText(
  run: RunReport,
  { flags, db }: Invocation,
  notes: string,
  main: Table = pointsTable(run.points),
): string {
  const losses = lossTable(run.losses);
  return paragraphs(
    heading(run),
    flags.details === true && details(run, db),
    lines(tableText(main), POWER_DEFINITION),
    outageText(run),
    diagnosis(run),
    warningsText(run),
    losses !== undefined && `Loss budget:\n${tableText(losses)}`,
    flickerText(run),
    notes,
    summary(run),
  );
}

export function pointText(run: RunReport, index: number, db: string): string {
  const own: Rows = ({ columns, rows }) => ({ columns, rows: rows.filter(([id]) => id === `${index + 1}`) });
  return paragraphs(
    heading(run),
    lines(tableText(own(pointsTable(run.points))), POWER_DEFINITION),
    details(run, db, own),
    ...[constellationTable, confusionTable].map((table) => tableText(table(run.points[index]))),
    run.diagnosis?.points.includes(index) === true && diagnosis(run),
    warningsText(run),
  );
}

/** What `run` and `resume` print when they end. */
export async function endedOutput(ended: RunReport, invocation: Invocation): Promise<Output> {
  const { db, flags, interruption } = invocation;
  const run = atThreshold(ended, flags);
  const done = run.status === 'done';
  const asked = interruption().aborted;
  // A run that lost its rig ends at once, so that whoever watches it can act; `cabm show` draws its chart.
  const unexplained = misfitChart(run.diagnosis?.misfits);
  const charts =
    done || asked
      ? await writeCharts(
          { ber: berChart(run), ...recordingCharts(run), ...(unexplained && { unexplained }) },
          `run-${run.id}`,
          db,
          flags.out,
        )
      : [];
  if (!done)
    console.error(
      `Run ${run.id} is ${run.status}. ${printable(run.message ?? '')} ${run.recording ? '' : `To go on: ${commandOn(db, `resume ${run.id}${run.driver === 'waveform' ? ' RIG_FILE' : ''}`)}`}`,
    );
  return {
    json: { ...run, charts },
    text: runText(
      run,
      invocation,
      lines(
        chartsText(charts),
        flags.details ? null : `SNR, EVM and GMI: ${commandOn(db, `show ${run.id} --details`)}`,
        `Confusion matrix, histogram and more charts: ${commandOn(db, `show ${run.id} --point N --out FOLDER`)}`,
      ),
    ),
    exitCode: done ? 0 : asked ? 130 : 1,
  };
}
