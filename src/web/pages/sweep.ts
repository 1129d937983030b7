import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import type { SweepReport } from '../../logbook/records.js';
import { patternChart } from '../../report/calibration-charts.js';
import { calibrationsTable, fitText } from '../../report/calibration-tables.js';
import { formatTime } from '../../report/format.js';
import { sweepCharts } from '../../report/sweep-charts.js';
import { moveText, stepsTable, stepText, sweepFindings } from '../../report/sweep-tables.js';
import type { JobStatus } from '../../server/messages.js';
import { get, send } from '../api.js';
import { activeJobs } from '../live.js';
import type { Page } from '../page.js';
import {
  badge,
  type Content,
  card,
  loaded,
  notice,
  pageHead,
  problemNotice,
  tableView,
} from '../parts/blocks.js';
import { chartCard } from '../parts/chart.js';
import { downloadLink } from '../parts/download.js';
import { button } from '../parts/forms.js';
import { jobView } from '../parts/job.js';
import { resumeButtons } from '../parts/resume.js';
import { Action, Remote } from '../remote.js';

const REFRESH_MS = 1000;

function results(sweep: SweepReport): TemplateResult {
  const { schemes, places, fit, fitted, status } = sweep;
  const { ber, ...others } = sweepCharts(sweep);
  const charts = [...Object.values(others), ...(fit ? [patternChart(fit, places[0].gains.length)] : [])];
  const told = fit || (fitted && schemes.length === 0 && status === 'done');
  const findings = [...sweepFindings(sweep), ...(told ? [fitText(sweep)] : [])];
  const cells = {
    run: (id: string): Content =>
      id ? html`<a href="#/runs/${id}" aria-label="Run ${id}">${id}</a>` : nothing,
    verdict: badge,
  };
  const table = schemes.length > 0 ? stepsTable(sweep) : calibrationsTable(places);
  return html`${
    findings.length > 0
      ? card(
          'Findings',
          findings.map((line) => html`<p>${line}</p>`),
        )
      : nothing
  }
    ${ber ? chartCard(ber, 420) : nothing}
    ${charts.length > 0 ? html`<div class="pair">${charts.map((chart) => chartCard(chart, 380))}</div>` : nothing}
    ${table.rows.length > 0 ? card('Steps', tableView('Steps', table, cells)) : nothing}`;
}

/** One sweep, live or long over. */
export function sweepPage(id: number): Page {
  const remote = new Remote(() => get<SweepReport>(`sweeps/${id}`), REFRESH_MS);
  const [resume, move] = [new Action(), new Action()];
  /** Whether this page has seen the sweep's job at all, and seen it wait for a move. */
  let [watched, asks] = [false, false];
  const refresh = (): void => void remote.refresh();
  const ownJob = (): JobStatus | undefined => activeJobs().find(({ step }) => step?.sweep === id);
  // Between its runs, a sweep of another program gives no events.
  const poll = setInterval(() => remote.value?.status === 'running' && !ownJob() && refresh(), REFRESH_MS);

  /** It stays in place from step to step, so that its button keeps the keyboard and Enter confirms each move. */
  function prompt({ step, phase }: JobStatus): Content {
    if (!step) return nothing;
    const { number, total, position, tiltDeg } = step;
    const order = position
      ? 'Move the photodiode, without turning it, to'
      : 'Turn the photodiode, without moving it, to';
    const waiting = phase === 'waiting';
    asks ||= waiting;
    const click = ({ detail: clicks }: MouseEvent): unknown =>
      clicks < 2 && move.run(() => send(`sweeps/${id}/moved`, { step: number }));
    const held = (event: KeyboardEvent): unknown => event.repeat && event.preventDefault();
    return html`<section class="card prompt ${waiting ? 'due' : ''}" aria-label="This step" @keydown=${held}>
      <div role="status">
        <p>Step ${number} of ${total}. ${waiting ? order : 'Keep clear of the light.'}</p>
        <strong>${
          position
            ? moveText(position)
                .split(/(?<=,) /)
                .map((part) => html`<span>${part}</span> `)
            : `${tiltDeg === undefined ? 'A slot of ' : ''}${stepText(step)}`
        }</strong>
      </div>
      ${asks ? button('It is there: measure', { kind: 'primary', waiting: !waiting || move.busy, click }) : nothing}
    </section>`;
  }

  function view(sweep: SweepReport): TemplateResult {
    const { name, status, message, rig, finished, total, hold, startedAt } = sweep;
    const job = ownJob();
    watched ||= !!job;
    const elsewhere = status === 'running' && !watched;
    const facts = [
      rig,
      `${finished} of ${total} steps`,
      hold && 'design held',
      `${formatTime(startedAt)} UTC`,
    ];
    return html`<div class="stack">
      ${pageHead(
        html`<span>Sweep ${id}${name ? ` · ${name}` : ''}</span> ${badge(status)}`,
        [...facts, elsewhere && 'started by another program'].filter(Boolean).join(' · '),
        html`${status === 'interrupted' && !job ? resumeButtons(id, resume, refresh, 'sweeps') : nothing}
          ${downloadLink(`sweeps/${id}/export`, 'Download CSV', 'button')}`,
      )}
      ${problemNotice(resume.problem ?? move.problem)}
      ${job ? html`${prompt(job)}${jobView(job, false)}` : message ? notice('warning', message) : nothing}
      ${guard([sweep], () => results(sweep))}
    </div>`;
  }

  return {
    title: () => `Sweep ${id}`,
    view: () => loaded(remote, view),
    hear({ run, job }) {
      const ours = run ? remote.value?.runs.includes(run.id) : !job || job.step?.sweep === id;
      if (ours) refresh();
    },
    leave: () => clearInterval(poll),
  };
}
