import { html, nothing, type TemplateResult } from 'lit-html';
import { formatDuration } from '../../report/format.js';
import type { JobStatus } from '../../server/messages.js';
import { ApiError, send } from '../api.js';
import { live } from '../live.js';
import { Action } from '../remote.js';
import { problemNotice } from './blocks.js';
import { button } from './forms.js';

const PHASES: Record<JobStatus['phase'], string> = {
  opening: 'Opening',
  calibrating: 'Calibrating',
  designing: 'Designing for',
  measuring: 'Measuring on',
  waiting: 'Waiting for a move on',
  exchanging: 'Waiting for a recording from',
  checking: 'Checking',
  aligning: 'Aligning',
  stopping: 'Stopping',
  ended: 'Finished on',
};

const stops = new Map<string, Action>();

/** For a request that starts a job. A 409 that names no field means that the user stopped it, which is no failure. */
export function unlessStopped(error: unknown): undefined {
  if (error instanceof ApiError && error.status === 409 && !error.field) return undefined;
  throw error;
}

export function activeJobOn(rig: string): JobStatus | undefined {
  const job = live.jobs.get(rig);
  return job?.phase === 'ended' ? undefined : job;
}

/** A job's progress, with the way to stop it. */
export function jobView(
  { rig, phase, fraction, secondsLeft, run, step, asking }: JobStatus,
  watch = true,
): TemplateResult {
  const stop = stops.get(rig) ?? new Action();
  stops.set(rig, stop);
  const timed = ['calibrating', 'designing', 'measuring'].includes(phase) && fraction < 1;
  const estimate = `${Math.floor(100 * fraction)}%, ${formatDuration(secondsLeft)} left`;
  const title = `${PHASES[phase]} ${rig}`;
  const progress = timed
    ? html`<progress aria-label=${title} value=${fraction}></progress>`
    : html`<progress aria-label=${title}></progress>`;
  return html`<div class="job">
      <div>
        <p><strong>${title}</strong>
          <span class="muted">${timed ? estimate : nothing}</span></p>
        ${phase === 'exchanging' ? html`<p>${asking}</p>` : progress}
      </div>
      ${watch && step ? html`<a class="button" href="#/sweeps/${step.sweep}">Sweep ${step.sweep}</a>` : nothing}
      ${watch && !step && run !== null ? html`<a class="button" href="#/live?run=${run}">Watch run ${run}</a>` : nothing}
      ${button('Stop', {
        kind: 'danger',
        waiting: phase === 'stopping',
        click: () => stop.run(() => send(`rigs/${encodeURIComponent(rig)}/stop`)),
      })}
    </div>
    ${problemNotice(stop.problem)}`;
}
