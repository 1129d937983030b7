import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import type { CalibrationRecord, RunReport, RunSummary } from '../../logbook/records.js';
import { formatCount, formatTime } from '../../report/format.js';
import type { RigEntry } from '../../server/messages.js';
import { get, send } from '../api.js';
import { live } from '../live.js';
import type { Page } from '../page.js';
import { badge, type Content, card, loaded, notice, problemNotice, tagList } from '../parts/blocks.js';
import { calibrationView } from '../parts/calibration.js';
import { button, submitTo } from '../parts/forms.js';
import { activeJobOn, jobView, unlessStopped } from '../parts/job.js';
import { keptAs } from '../parts/kept.js';
import { resumeButtons } from '../parts/resume.js';
import { runFields, runRequest } from '../parts/run-form.js';
import { Action, Remote } from '../remote.js';

let shownRig: string | undefined;

/** Opens a run's live page, unless the user has gone elsewhere while it calibrated. */
function watch(rig: string, run: number): void {
  if (shownRig === rig) location.hash = `#/live?run=${run}`;
}

/** All that can be done with one rig. */
export function rigPanel({ name, config, error }: RigEntry): Page {
  shownRig = undefined;
  if (!config) return { title: () => name, view: () => card(name, notice('bad', error ?? '')) };
  const ofRig = (limit: number): string =>
    String(new URLSearchParams({ rig: config.name, limit: String(limit) }));
  const calibrations = new Remote(() => get<CalibrationRecord[]>(`calibrations?${ofRig(20)}`), 500);
  const runs = new Remote(() => get<RunSummary[]>(`runs?${ofRig(4)}`), 500);
  const [start, calibrate, resume] = [new Action(), new Action(), new Action()];
  shownRig = name;

  const submit = submitTo(start, (values) =>
    send<RunReport>('runs', { rig: name, ...runRequest(values) }).then(
      ({ id }) => watch(name, id),
      unlessStopped,
    ),
  );

  function startCard(): TemplateResult {
    const job = activeJobOn(name);
    // After a reload, only the job's status still says why it failed.
    const failure = live.jobs.get(name)?.error;
    const told = [calibrate, resume].some(({ problem }) => problem?.message === failure);
    const problem = start.problem ?? (failure && !told ? { message: failure } : undefined);
    return card(
      name,
      html`${config?.description ? html`<p class="muted">${config.description}</p>` : nothing}
        ${job ? jobView(job) : nothing}
        <form ${keptAs('run')} @submit=${submit}>
          ${runFields(start.problem, { calibration: calibrations.value?.at(-1)?.id })}
          ${problemNotice(problem)}
          <div class="tools">
            ${button('Start run', { kind: 'primary', waiting: start.busy || !!job })}
            ${config?.model ? html`<a class="button" href="#/designer?${new URLSearchParams({ rig: name })}">Open in the designer</a>` : nothing}
            <span class="muted">A run calibrates first, and goes on if you close the browser.</span>
          </div>
        </form>`,
      tagList([config?.driver, `${config?.leds} LEDs`, config?.port].flatMap((fact) => fact ?? [])),
    );
  }

  function runRow({ id, name: title, status, startedAt, symbols }: RunSummary): TemplateResult {
    const resumable = status === 'interrupted' && !activeJobOn(name);
    return html`<li>
      <div>
        <a href="#/runs/${id}">Run ${id}${title ? `, ${title}` : ''}</a> ${badge(status)}
        <small>${formatTime(startedAt)} UTC · ${formatCount(symbols)} symbols</small>
      </div>
      <div class="tools">${resumable ? resumeButtons(id, resume, () => watch(name, id)) : nothing}</div>
    </li>`;
  }

  function runsCard(): Content {
    if (!runs.value?.length) return nothing;
    return card(
      'Latest runs',
      html`<ul class="rows">${runs.value.map(runRow)}</ul>${problemNotice(resume.problem)}`,
      html`<a href="#/logbook?${new URLSearchParams({ rig: config?.name ?? '' })}">All in the logbook</a>`,
    );
  }

  function calibrationCard(): TemplateResult {
    const view = (records: CalibrationRecord[]): TemplateResult =>
      html`${guard([records], () => calibrationView(records))}`;
    return card(
      'Calibration',
      html`${problemNotice(calibrate.problem)}${loaded(calibrations, view)}`,
      button('Calibrate', {
        waiting: calibrate.busy || !!activeJobOn(name),
        click: () => calibrate.run(() => send('calibrations', { rig: name }).catch(unlessStopped)),
      }),
    );
  }

  return {
    title: () => name,
    view: () => html`${startCard()}${runsCard()}${calibrationCard()}`,
    leave() {
      shownRig = undefined;
    },
    hear({ run, job }) {
      if (job ? job.rig !== name || job.phase !== 'ended' : run && run.rig !== config.name) return;
      void runs.refresh();
      if (!run || !runs.value?.some(({ id }) => id === run.id)) void calibrations.refresh();
    },
  };
}
