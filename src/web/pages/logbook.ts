import { html, nothing, type TemplateResult } from 'lit-html';
import { repeat } from 'lit-html/directives/repeat.js';
import { SCHEMES } from '../../link/schemes.js';
import type { RunStatus, RunSummary } from '../../logbook/records.js';
import { formatCount, formatTime } from '../../report/format.js';
import { runVerdictText } from '../../report/verdict-text.js';
import { get } from '../api.js';
import type { Page } from '../page.js';
import { badge, emptyState, loaded, pageHead, tagList } from '../parts/blocks.js';
import { button, field, oneOrNone, select, Values } from '../parts/forms.js';
import { redraw } from '../redraw.js';
import { Remote } from '../remote.js';

const SUBTITLE = 'Open a run to replay or export it. Tick runs to compare them; the first is the reference.';
const PAGE_RUNS = 50;
const FILTERS = ['search', 'status', 'scheme', 'rig', 'since', 'until'];
const STATUSES: RunStatus[] = ['running', 'done', 'interrupted', 'failed'];

export function logbookPage(query: URLSearchParams): Page {
  const filterFrom = (value: (name: string) => string | null | undefined): URLSearchParams =>
    new URLSearchParams(FILTERS.flatMap((name) => (value(name) ? [[name, value(name) ?? '']] : [])));
  let filter = filterFrom((name) => query.get(name));
  let limit = PAGE_RUNS;
  /** In the order ticked: the first is the reference of a comparison. */
  const ticked = new Set<number>();
  /** With the names of users' own designs, as they are met. */
  const schemes = new Set<string>([SCHEMES, query.get('scheme') || []].flat());
  const runs = new Remote(async () => {
    const found = await get<RunSummary[]>(`runs?limit=${limit + 1}&${filter}`);
    for (const scheme of found.flatMap((run) => run.schemes)) schemes.add(scheme);
    return found;
  }, 200);

  function search(event: Event): void {
    event.preventDefault();
    const values = new Values(event);
    filter = filterFrom((name) => values.text(name));
    limit = PAGE_RUNS;
    history.replaceState(null, '', `#/logbook?${filter}`);
    void runs.refresh();
  }

  function filters(): TemplateResult {
    const value = (name: string): { value: string } => ({ value: query.get(name) ?? '' });
    return html`<form class="inline" role="search" @input=${search} @submit=${search}>
      ${field('Search', 'search', {
        ...value('search'),
        type: 'search',
        placeholder: 'Name, note, rig or tag',
        wide: true,
      })}
      ${select('Status', 'status', oneOrNone('Any', STATUSES), value('status'))}
      ${select('Scheme', 'scheme', oneOrNone('Any', [...schemes]), value('scheme'))}
      ${query.has('rig') ? field('Rig', 'rig', value('rig')) : nothing}
      ${field('From (UTC)', 'since', { ...value('since'), type: 'date' })}
      ${field('To', 'until', { ...value('until'), type: 'date' })}
    </form>`;
  }

  function row({
    id,
    name,
    tags,
    status,
    verdict,
    timesIdeal,
    rig,
    bits,
    schemes,
    symbols,
    startedAt,
  }: RunSummary): TemplateResult {
    const tick = (): void => {
      if (!ticked.delete(id)) ticked.add(id);
      redraw();
    };
    return html`<tr>
      <td><input type="checkbox" aria-label="Select run ${id}" .checked=${ticked.has(id)}
        @change=${tick} /></td>
      <td class="wrap"><a href="#/runs/${id}">Run ${id}${name ? `, ${name}` : ''}</a> ${tagList(tags)}</td>
      <td>${badge(status)} ${verdict ? badge(runVerdictText({ verdict, timesIdeal })) : nothing}</td>
      <td>${rig}</td>
      <td class="number" data-before="K = ">${bits}</td>
      <td class="wrap optional">${schemes.join(', ')}</td>
      <td class="number" data-after=" symbols">${formatCount(symbols)}</td>
      <td data-after=" UTC">${formatTime(startedAt)}</td>
    </tr>`;
  }

  function list(found: RunSummary[]): TemplateResult {
    if (found.length === 0) {
      return String(filter)
        ? emptyState('No run matches', 'Try fewer words, or clear a filter.')
        : emptyState(
            'The logbook is empty',
            'Every run is kept here with its samples, its setup and its calibration.',
            html`<a class="button primary" href="#/rigs">Start a run</a>`,
          );
    }
    const more = (): Promise<void> => {
      limit += PAGE_RUNS;
      return runs.refresh();
    };
    return html`<div class="scroll tall">
        <table class="roomy" aria-label="Runs">
          <thead><tr>
            <td></td><th>run</th><th>status</th><th>rig</th><th class="number">K</th><th
              class="optional">schemes</th>
            <th class="number">symbols</th><th>started (UTC)</th>
          </tr></thead>
          <tbody>${repeat(found.slice(0, limit), ({ id }) => id, row)}</tbody>
        </table>
      </div>
      ${found.length > limit ? html`<div class="tools">${button('Show older runs', { click: more })}</div>` : nothing}`;
  }

  const compare = (): TemplateResult =>
    button(ticked.size > 0 ? `Compare ${ticked.size} selected` : 'Compare', {
      kind: 'primary',
      waiting: ticked.size === 0,
      click: () => location.assign(`#/compare?runs=${[...ticked]}`),
    });

  return {
    title: () => 'Logbook',
    view: () => html`${pageHead('Logbook', SUBTITLE, compare())}
      <div class="card">${filters()}${loaded(runs, list)}</div>`,
    hear({ job }) {
      if (!job) void runs.refresh();
    },
  };
}
