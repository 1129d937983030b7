/** What is kept of a run besides its results: its files, its notes and its setup. */
import { html, type TemplateResult } from 'lit-html';
import type { ExportFormat } from '../../lab/export.js';
import type { RunReport } from '../../logbook/records.js';
import { formatCount } from '../../report/format.js';
import { send } from '../api.js';
import { card, factList, problemNotice } from '../parts/blocks.js';
import { button, field, labelled, submitTo } from '../parts/forms.js';
import { Action } from '../remote.js';

const FORMATS: Record<ExportFormat, [name: string, use: string]> = {
  csv: ['Results as CSV', 'One row for each point'],
  json: ['Results as JSON', 'With the setup and calibrations'],
  html: ['Report as HTML', 'One page, with every chart'],
  'samples-csv': ['Samples as CSV', 'Large for a long run'],
  npz: ['Samples as NPZ', 'For NumPy'],
  mat: ['Samples as MAT', 'For MATLAB and Octave'],
  'llr-csv': ['Soft outputs as CSV', 'Log-likelihood ratios, for your own decoder'],
  'llr-npz': ['Soft outputs as NPZ', 'For NumPy'],
  'llr-mat': ['Soft outputs as MAT', 'For MATLAB and Octave'],
  archive: ['Archive', 'For another logbook, by cabm import'],
};

export function exportMenu(id: number): TemplateResult {
  const close = (event: Event): void => {
    const menu = event.currentTarget as HTMLDetailsElement;
    if (
      event instanceof KeyboardEvent
        ? event.key !== 'Escape'
        : menu.contains((event as FocusEvent).relatedTarget as Node)
    )
      return;
    // Safari gives a clicked link no focus, and the menu must outlast that click.
    if (event instanceof FocusEvent && menu.matches(':hover')) return;
    menu.open = false;
  };
  return html`<details class="menu" @keydown=${close} @focusout=${close}>
    <summary class="button">Export</summary>
    <div>
      ${Object.entries(FORMATS).map(
        ([format, [name, use]]) =>
          html`<a href="api/runs/${id}/export?format=${format}" download>${name}<small>${use}</small></a>`,
      )}
    </div>
  </details>`;
}

export function notesCard(onSaved: () => void): (run: RunReport) => TemplateResult {
  const action = new Action();
  let saved = false;
  return ({ id, name, note, tags }) => {
    const submit = submitTo(action, async (values) => {
      saved = false;
      // A tag made through the API may hold a comma, and must survive a form in which nobody touched it.
      const tag = values.text('tag') === tags.join(', ') ? tags : values.list('tag');
      const untag = tags.filter((old) => !tag.includes(old));
      await send(
        `runs/${id}`,
        { name: values.text('name') ?? '', note: values.all('note')[0], tag, untag },
        { method: 'PATCH' },
      );
      saved = true;
      onSaved();
    });
    const { problem, busy } = action;
    return card(
      'Notes',
      html`<form @submit=${submit}>
        ${field('Name', 'name', { value: name, problem })}
        ${field('Tags', 'tag', { value: tags.join(', '), placeholder: 'With commas between', problem })}
        ${labelled('Note', html`<textarea name="note" rows="4" .defaultValue=${note}></textarea>`)}
        ${problemNotice(problem)}
        <div class="tools">${button('Save', { waiting: busy })}<span class="muted"
          role="status">${saved ? 'Saved.' : ''}</span></div>
      </form>`,
    );
  };
}

export function setupCard({ settings, info, software, epochs, rigFile }: RunReport): TemplateResult {
  const { minErrors, maxSymbols, compensation, adapt, budget, peak, seed } = settings;
  const calibrations = epochs.map(({ calibration }) => calibration).join(', ');
  return card(
    'Setup',
    html`<p>Each point ends at ${formatCount(minErrors)} bit errors or ${formatCount(maxSymbols)} symbols. The budget is
        ${budget} and the peak ${peak}. Compensation is ${compensation ? 'on' : 'off'} and
        adaptation ${adapt ? 'on' : 'off'}.</p>
      ${factList([
        ['Seed', String(seed)],
        [epochs.length > 1 ? 'Calibrations' : 'Calibration', calibrations],
        ['Software on the computer', `cabm ${software.cabm}`],
        [
          'Firmware on the board',
          info.firmware ?? (info.driver === 'simulated' ? 'No board' : 'Not reported'),
        ],
      ])}
      <pre role="group" aria-label="Rig file" tabindex="0">${rigFile ?? "A program's own rig, with no file."}</pre>`,
  );
}
