import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import type { Detector } from '../../bench/receiver/reception.js';
import { CODE_RATES } from '../../coding/rates.js';
import type { ReplayReport, RunReport } from '../../logbook/records.js';
import { replayChart } from '../../report/ber-charts.js';
import { replayTable, replayText } from '../../report/run-tables.js';
import { send } from '../api.js';
import { card, notice, problemNotice, tableView } from '../parts/blocks.js';
import { chartView } from '../parts/chart.js';
import { button, field, oneOrNone, select, submitTo } from '../parts/forms.js';
import { Action } from '../remote.js';
import { LABELS } from '../wording.js';
import { diagnosisView, summaryCard } from './run-results.js';

const SWITCH = Object.entries({ true: 'On', false: 'Off' });
const DETECTORS: Record<Detector, string> = {
  ml: 'Maximum likelihood',
  nearest: 'Nearest level',
  trained: 'Trained on pilots',
};

function resultView(replay: ReplayReport): TemplateResult {
  return html`<div role="status">${notice('good', replayText(replay))}</div>
    ${chartView(replayChart(replay), 460)}
    ${tableView('The replay beside the original', replayTable(replay))}
    ${summaryCard(replay, 'Summary of the replay')}
    ${diagnosisView(replay.diagnosis)}`;
}

export function replayCard(): (run: RunReport) => TemplateResult {
  const action = new Action();
  let result: ReplayReport | undefined;
  return ({ id, settings, info: { photodiodes = 1 } }) => {
    const submit = submitTo(action, async (values) => {
      result = undefined;
      const listed = photodiodes > 1 ? values.list('photodiodes') : [];
      result = await send(`runs/${id}/replay`, {
        detector: values.text('detector'),
        compensation: values.text('compensation') === 'true',
        calibration: values.number('calibration'),
        code: values.text('code'),
        photodiodes: listed.length > 0 ? listed.map((text) => Number(text) || text) : undefined,
      });
    });
    const { problem, busy } = action;
    return card(
      'Replay',
      html`<p class="muted">Decodes the logged samples again, with the same or other receiver settings.
          The logbook stays as it is.</p>
        <form class="inline" @submit=${submit}>
          ${select('Detector', 'detector', Object.entries(DETECTORS))}
          ${select('Compensation', 'compensation', SWITCH, { value: String(settings.compensation) })}
          ${select(LABELS.code, 'code', oneOrNone('No code', CODE_RATES))}
          ${field('Calibration id', 'calibration', { type: 'number', placeholder: "The run's own", problem })}
          ${photodiodes > 1 ? field('Photodiodes', 'photodiodes', { placeholder: 'All, or such as 1, 2', problem }) : nothing}
          ${button(busy ? 'Replaying…' : 'Replay', { kind: 'primary', waiting: busy })}
        </form>
        ${problemNotice(problem)}${guard([result], () => (result ? resultView(result) : nothing))}`,
    );
  };
}
