import { html, nothing, type TemplateResult } from 'lit-html';
import { timesIdeal } from '../../bench/scoring/measures/ideal.js';
import type { Diagnosis } from '../../bench/scoring/results.js';
import type { RunReport } from '../../logbook/records.js';
import { lossTable } from '../../report/channel-tables.js';
import { misfitChart } from '../../report/flaw-charts.js';
import { formatCount, formatDuration } from '../../report/format.js';
import { measuresLegend, measuresTable } from '../../report/measures-table.js';
import { fecNotes, fecTable, fecText, mendText, transferText } from '../../report/run-summary.js';
import {
  diagnosisText,
  epochsTable,
  POWER_DEFINITION,
  pointsTable,
  SYMBOLS_LEGEND,
  symbolsTable,
} from '../../report/run-tables.js';
import { outageText, verdictText } from '../../report/verdict-text.js';
import { card, notice, tableView, tile } from '../parts/blocks.js';
import { chartView } from '../parts/chart.js';
import { inPageWords } from '../wording.js';

function progressTile({ status, estimate: { fraction, secondsLeft } }: RunReport): TemplateResult {
  const percent = `${Math.floor(100 * fraction)}%`;
  const bar = html`<progress aria-label="Progress" class=${status} value=${fraction}></progress>`;
  if (status !== 'running') return tile('Progress', percent, bar);
  return tile(`Time left, ${percent} done`, fraction > 0 ? formatDuration(secondsLeft) : '…', bar);
}

export function runTiles(run: RunReport): TemplateResult {
  const { points, symbols, framesLost, slots, slotsLost, settings } = run;
  const count = (...verdicts: string[]): number =>
    points.filter(({ verdict }) => verdicts.includes(verdict)).length;
  const finished = points.filter(
    (one) => one.bitErrors >= settings.minErrors || one.symbols >= settings.maxSymbols,
  );
  const departing = count('worse', 'better');
  const flawed = points.filter(timesIdeal).length;
  const others =
    flawed > 0
      ? `${flawed} at twice the ideal BER or more`
      : `${count('too few errors')} with too few errors`;
  return html`<dl class="tiles">
    ${progressTile(run)}
    ${tile('Symbols', formatCount(symbols), `${finished.length} of ${points.length} points complete`)}
    ${tile(
      'Against simulation',
      `${count('agrees')} of ${points.length} agree`,
      `${departing} ${departing === 1 ? 'departs' : 'depart'}, ${others}`,
      departing + flawed > 0 ? 'warning' : '',
    )}
    ${tile(
      'Transport',
      framesLost === 0
        ? 'No frame lost'
        : `${formatCount(framesLost)} ${framesLost > 1 ? 'frames' : 'frame'} lost`,
      `${formatCount(slots - slotsLost)} of ${formatCount(slots)} slots arrived`,
      framesLost === 0 ? 'good' : 'warning',
    )}
  </dl>`;
}

export function diagnosisView(diagnosis: Diagnosis | null): TemplateResult {
  const causes = diagnosis?.causes.map(
    ({ cause, share, evidence, remedy }) => html`<li class="cause">
      <div>
        <strong>${cause}</strong><small>${Math.round(100 * share)}% of the gap</small>
        <progress aria-label="Share of ${cause}" class="interrupted" value=${share}></progress>
      </div>
      <p>${evidence} <span class="muted">${inPageWords(remedy)}</span></p>
    </li>`,
  );
  const unexplained = misfitChart(diagnosis?.misfits);
  return html`<p>${diagnosisText(diagnosis)}</p>${
    causes?.length
      ? html`<ul
    class="rows">${causes}</ul>`
      : nothing
  }${unexplained ? chartView(unexplained) : nothing}`;
}

export function summaryCard(run: RunReport, title = 'Summary'): TemplateResult {
  const table = fecTable(run);
  const losses = lossTable(run.losses);
  const sentences = [transferText(run), ...fecNotes(run), verdictText(run, run.bits), mendText(run)]
    .filter(Boolean)
    .map(inPageWords);
  return card(
    title,
    html`<p>${fecText(run)}</p>${table ? tableView('Power and gain at the FEC threshold', table) : nothing}
      ${sentences.map((text) => html`<p>${text}</p>`)}${losses ? tableView('Loss budget', losses) : nothing}`,
  );
}

/** The first warnings are about the bench and the designs, and may say that the numbers mean little. */
const OPEN_WARNINGS = 6;

export function diagnosisCard(run: RunReport): TemplateResult {
  const { diagnosis, warnings } = run;
  const outage = outageText(run);
  const notices = [...new Set(warnings)].map((warning) => notice('warning', warning));
  const later = notices.splice(OPEN_WARNINGS);
  const list = html`<div class="stack tight">${notices}</div>${
    later.length > 0
      ? html`<details><summary>${later.length} more</summary><div class="stack tight">${later}</div></details>`
      : nothing
  }`;
  return card(
    'Diagnosis',
    html`${outage ? html`<p>${outage}</p>` : nothing}${diagnosisView(diagnosis)}${warnings.length > 0 ? list : nothing}`,
  );
}

export function pointsCard(run: RunReport): TemplateResult {
  return card(
    'Points',
    html`${tableView('Measured and simulated BER', pointsTable(run.points))}
      <p class="muted">${POWER_DEFINITION}</p>
      <details>
        <summary>SNR, EVM, GMI and bit rate</summary>
        ${tableView('SNR, EVM and GMI', measuresTable(run.points))}
        <p class="muted">${inPageWords(measuresLegend(run).join(' '))}</p>
      </details>
      <details>
        <summary>Kinds of error, and light</summary>
        ${tableView('Kinds of error, and light', symbolsTable(run.points))}
        <p class="muted">${SYMBOLS_LEGEND}</p>
      </details>
      ${
        run.epochs.length > 1
          ? html`<details><summary>Epoch by epoch</summary>
              ${tableView('Epoch by epoch', epochsTable(run))}</details>`
          : nothing
      }`,
  );
}
