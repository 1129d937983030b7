import { commandOn } from '../base/logbook-path.js';
import type { RunReport } from '../logbook/records.js';
import { berChart } from '../report/ber-charts.js';
import { formatCount, formatTime } from '../report/format.js';
import {
  causesTable,
  diagnosisText,
  epochsTable,
  POWER_DEFINITION,
  pointsTable,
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
    `${formatTime(run.startedAt)} UTC, ${run.driver} rig, ${run.info.leds} LEDs, K = ${run.bits}, seed ${settings.seed}, ` +
      `compensation ${settings.compensation ? 'on' : 'off'}, calibration ${epochs.map(({ calibration }) => calibration).join(', ')}.`,
    framesLost > 0 &&
      `${formatCount(framesLost)} frames were lost in transport; their ${formatCount(slotsLost)} of ${formatCount(slots)} slots are left out. ${run.info.lossAdvice ?? ''}`.trimEnd(),
    run.tags.length > 0 && `Tags: ${run.tags.join(', ')}`,
    ...run.note.split('\n'),
  ]
    .flatMap((line) => (line ? [printable(line)] : []))
    .join('\n');
}

function diagnosis({ diagnosis }: RunReport): string {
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
  const lines = distinct.slice(0, MOST_WARNINGS).map((warning) => `Warning: ${printable(warning)}`);
  if (distinct.length > lines.length)
    lines.push(`--json has ${distinct.length - lines.length} more warnings.`);
  return lines.join('\n');
}

export function runText(run: RunReport, main: Table = pointsTable(run.points)): string {
  return paragraphs(
    heading(run),
    `${tableText(symbolsTable(run.points))}\n${SYMBOLS_LEGEND}`,
    run.epochs.length > 1 && tableText(epochsTable(run)),
    `${tableText(main)}\n${POWER_DEFINITION}`,
    outageText(run),
    verdictText(run, run.bits),
    diagnosis(run),
    warningsText(run),
  );
}

/** What `run` and `resume` print when they end. */
export async function endedOutput(run: RunReport, { db, flags, interruption }: Invocation): Promise<Output> {
  const done = run.status === 'done';
  const asked = interruption().aborted;
  // A run that lost its rig ends at once, so that whoever watches it can act; `cabm show` draws its chart.
  const charts =
    done || asked ? await writeCharts({ ber: berChart(run) }, `run-${run.id}`, db, flags.out) : [];
  if (!done)
    console.error(
      `Run ${run.id} is ${run.status}. ${printable(run.message ?? '')} To go on: ${commandOn(db, `resume ${run.id}`)}`,
    );
  return {
    json: { ...run, charts },
    text: paragraphs(
      runText(run),
      `${chartsText(charts)}\nConfusion matrix, histogram and more charts: ${commandOn(db, `show ${run.id} --point N --out FOLDER`)}`.trimStart(),
    ),
    exitCode: done ? 0 : asked ? 130 : 1,
  };
}
