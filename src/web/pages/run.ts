import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import type { RunReport } from '../../logbook/records.js';
import { berChart, berOverTimeChart } from '../../report/ber-charts.js';
import { curvesOfRun, figureChart } from '../../report/figure.js';
import { formatTime } from '../../report/format.js';
import { recordingCharts, recordingText } from '../../report/recording.js';
import { ambientChart, gainsChart } from '../../report/run-charts.js';
import { rigSize } from '../../report/run-tables.js';
import { get, send } from '../api.js';
import { activeJobs } from '../live.js';
import type { Page } from '../page.js';
import {
  badge,
  type Content,
  emptyState,
  loaded,
  notice,
  pageHead,
  problemNotice,
  tagList,
} from '../parts/blocks.js';
import { chartCard } from '../parts/chart.js';
import { afterCharts } from '../parts/chart-element.js';
import { button } from '../parts/forms.js';
import { jobView } from '../parts/job.js';
import { resumeButtons } from '../parts/resume.js';
import { redraw } from '../redraw.js';
import { Action, type Problem, Remote } from '../remote.js';
import { closeUp } from './run-close-up.js';
import { notesCard } from './run-notes.js';
import { exportMenu, setupCard } from './run-record.js';
import { replayCard } from './run-replay.js';
import { diagnosisCard, pointsCard, runTiles, summaryCard } from './run-results.js';

const REFRESH_MS = 400;

function details(run: RunReport): TemplateResult {
  const [before, after, response] = Object.values(recordingCharts(run)).map((chart) => chartCard(chart));
  const recording = run.recording
    ? html`<p>${recordingText(run)}</p><div class="pair">${before}${after}</div>${response}`
    : nothing;
  return html`${run.status === 'running' ? nothing : summaryCard(run)}${recording}${chartCard(berOverTimeChart(run))}
    <div class="pair">${chartCard(gainsChart(run))}${chartCard(ambientChart(run))}</div>
    ${diagnosisCard(run)}${pointsCard(run)}`;
}

/** One run, live or long over. The page redraws for every event, so its large parts wait for a new report. */
export function runPage(id: number): Page {
  const remote = new Remote(() => get<RunReport>(`runs/${id}`), REFRESH_MS);
  const [stop, resume] = [new Action(), new Action()];
  let opened = false;
  const refresh = (): void => void remote.refresh();
  const [point, replay] = [closeUp(), replayCard()];
  const notes = notesCard((saved) => {
    remote.value &&= { ...remote.value, ...saved };
    refresh();
  });

  function controls({ status, recording, transfer }: RunReport): Content {
    const job = activeJobs().find(({ run }) => run === id);
    if (status !== 'running')
      return status === 'done' || job || recording || transfer ? nothing : resumeButtons(id, resume, refresh);
    if (!job) return html`<span class="muted">Started by another program</span>`;
    const click = (): Promise<void> => stop.run(() => send(`runs/${id}/stop`).then(refresh));
    return button('Stop', { kind: 'danger', waiting: stop.busy, click });
  }

  function notices({ status, message }: RunReport): TemplateResult {
    const job = activeJobs().find(
      ({ run, phase }) => run === id && phase !== 'measuring' && phase !== 'stopping',
    );
    return html`${problemNotice(stop.problem ?? resume.problem)}
      ${job ? jobView(job, false) : message ? notice(status === 'failed' ? 'bad' : 'warning', message) : nothing}`;
  }

  /** What lies below the first screen waits for the two charts on it. */
  function rest(run: RunReport): Content {
    if (!opened) {
      afterCharts(() => {
        opened = true;
        redraw();
      });
      return nothing;
    }
    return html`${guard([run], () => details(run))}
      ${point.symbols(run)}
      ${replay(run)}
      <div class="pair">${notes(run)}${setupCard(run)}</div>`;
  }

  function view(run: RunReport): TemplateResult {
    const { name, status, rig, driver, info, bits, startedAt, tags } = run;
    return html`<div class="stack">
      ${pageHead(
        html`<span>Run ${id}${
          name
            ? html`<span
          class="muted"> · </span>${name}`
            : nothing
        }</span> ${badge(status)}`,
        html`${rig} · ${driver} · ${rigSize(info)} · K = ${bits} · ${formatTime(startedAt)} UTC ${tagList(tags)}`,
        html`${controls(run)}${exportMenu(id)}`,
      )}
      ${notices(run)}
      ${runTiles(run)}
      <div class="pair lead">${guard([run], () => chartCard(berChart(run), 460, () => figureChart(curvesOfRun(run))))}${point.histogram(run)}</div>
      ${rest(run)}
    </div>`;
  }

  function unreadable({ message }: Problem): TemplateResult {
    const way = html`<a class="button primary" href="#/logbook">Open the logbook</a>`;
    return html`<div class="card" role="alert">${emptyState(`Run ${id} cannot be shown`, message, way)}</div>`;
  }

  return {
    title: () => `Run ${id}`,
    view: () => (remote.problem && !remote.value ? unreadable(remote.problem) : loaded(remote, view)),
    hear({ run, job }) {
      if (run ? run.id === id : !job || (job.run === id && job.phase === 'ended')) refresh();
    },
  };
}
