import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import type { RunSummary } from '../../logbook/records.js';
import type { JobStatus } from '../../server/messages.js';
import { get } from '../api.js';
import { activeJobs, live } from '../live.js';
import type { Page } from '../page.js';
import { type Content, emptyState, loaded, notice } from '../parts/blocks.js';
import { jobView } from '../parts/job.js';
import { Remote } from '../remote.js';
import { runPage } from './run.js';
import { hasUnsavedNotes } from './run-notes.js';

/** A job that has no run to show, yet or at all. */
function earlyView(job: JobStatus): Content {
  if (job.phase !== 'ended') return jobView(job);
  return job.error ? notice('bad', `${job.rig}: ${job.error}`) : nothing;
}

/** The run that the address names. Without one, it follows whatever is running, or else shows the latest. */
export function livePage(query: URLSearchParams): Page {
  const named = Number(query.get('run')) || undefined;
  let shown: (Page & { id: number }) | undefined;
  /** Rigs seen at work from this page. An older failure belongs on its rig's page alone. */
  const watched = new Set<string>();
  const runs = new Remote(async () => {
    const running = await get<RunSummary[]>('runs?status=running');
    const inUse = shown && (hasUnsavedNotes(shown.id) || document.activeElement?.closest('main form'));
    const stays = inUse || running.some(({ id }) => id === shown?.id) || running.length === 0;
    const id =
      named ?? (stays && shown ? shown.id : (running[0] ?? (await get<RunSummary[]>('runs?limit=1'))[0])?.id);
    if (id !== undefined && id !== shown?.id) shown = { ...runPage(id), id };
    return running;
  });

  function nothingYet(): TemplateResult {
    if (activeJobs().some(({ kind }) => kind !== 'doctor' && kind !== 'align'))
      return emptyState(
        'Getting ready',
        'The curves appear here as soon as the rig is calibrated and the link is designed.',
      );
    return emptyState(
      'Nothing is running',
      html`Start a run on a rig, or with <code>cabm run</code> on the same logbook, and its curves grow here.`,
      html`<a class="button primary" href="#/rigs">Pick a rig</a>`,
    );
  }

  function view(running: RunSummary[]): TemplateResult {
    const others = running.filter(({ id }) => id !== shown?.id);
    for (const { rig } of activeJobs()) watched.add(rig);
    const early = [...live.jobs.values()].filter(({ rig, run }) => run === null && watched.has(rig));
    return html`<div class="stack">
      ${early.map(earlyView)}
      ${
        others.length > 0
          ? html`<p class="tools"><span class="muted">Also running:</span>
              ${others.map(
                ({ id, rig }) => html`<a class="button"
                href="#/live?run=${id}">Run ${id} on ${rig}</a>`,
              )}</p>`
          : nothing
      }
      ${shown ? keyed(shown, shown.view()) : html`<div class="card">${nothingYet()}</div>`}
    </div>`;
  }

  return {
    title: () => shown?.title() ?? 'Live run',
    view: () => loaded(runs, view),
    hear(news) {
      const { run, job } = news;
      const listed = runs.value?.some(({ id }) => id === run?.id);
      if (!job && (!run || !shown || listed !== (run.status === 'running'))) void runs.refresh();
      shown?.hear?.(news);
    },
  };
}
