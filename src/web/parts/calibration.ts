import { html, nothing, type TemplateResult } from 'lit-html';
import type { CalibrationRecord } from '../../logbook/records.js';
import { calibrationCharts, historyChart } from '../../report/calibration-charts.js';
import { channelTable, ledsTable, lossTable } from '../../report/channel-tables.js';
import { formatTime } from '../../report/format.js';
import { notice, tableView } from './blocks.js';
import { chartView } from './chart.js';

/** The last of a rig's calibrations in full, and how its gains have moved across them all. */
export function calibrationView(records: CalibrationRecord[]): TemplateResult {
  const latest = records.at(-1);
  if (!latest)
    return html`<p class="muted">None yet. A calibration measures each LED's gain and curve, the noise, flicker and
      settling. A run makes its own first.</p>`;
  const losses = lossTable(latest.losses);
  const place = latest.position ? ` at ${latest.position.join(', ')} m` : '';
  return html`<p class="muted">Calibration ${latest.id}${place}, ${formatTime(latest.measuredAt)} UTC.
      <a href="#/designer?calibration=${latest.id}">Open its channel in the designer</a></p>
    ${latest.findings.map(({ message, remedy }) => notice('warning', `${message} ${remedy}`))}
    <div class="pair">${tableView('LEDs', ledsTable(latest))}${tableView('Channel', channelTable(latest))}</div>
    ${losses ? tableView('Loss budget', losses) : nothing}
    <div class="pair">${Object.values(calibrationCharts(latest)).map((chart) => chartView(chart, 340))}</div>
    ${records.length > 1 ? chartView(historyChart(records)) : nothing}`;
}
