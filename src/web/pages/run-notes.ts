/** A run's name, tags and note. Only what the user has changed is sent, and it is kept until it is saved. */

import { html, type TemplateResult } from 'lit-html';
import { live } from 'lit-html/directives/live.js';
import { InputError } from '../../base/errors.js';
import type { RunReport, RunSummary } from '../../logbook/records.js';
import { get, send } from '../api.js';
import { card, problemNotice } from '../parts/blocks.js';
import { button, labelled, submitTo } from '../parts/forms.js';
import { askBeforeLosing } from '../parts/kept.js';
import { redraw } from '../redraw.js';
import { Action } from '../remote.js';

type Key = 'name' | 'tags' | 'note';
type Notes = Pick<RunSummary, Key>;

/** By run: each field's text, and what the logbook had when the user began on it. */
const drafts = new Map<number, Map<Key, { text: string; base: Notes }>>();

export const hasUnsavedNotes = (id: number): boolean => Boolean(drafts.get(id)?.size);

askBeforeLosing(() => [...drafts.keys()].some(hasUnsavedNotes));

const textOf = (notes: Notes, key: Key): string => [notes[key]].flat().join(', ');

/** A tag made through the API may hold a comma, and stays whole for as long as the text has it. */
function tagChanges(text: string, before: string[]): { tag: string[]; untag: string[] } {
  const whole = before.filter((tag) => tag.includes(',') && text.includes(tag));
  const tags = [
    ...whole,
    ...whole
      .reduce((rest, tag) => rest.replace(tag, ''), text)
      .split(',')
      .flatMap((tag) => tag.trim() || []),
  ];
  return {
    tag: tags.filter((tag) => !before.includes(tag)),
    untag: before.filter((tag) => !tags.includes(tag)),
  };
}

async function save(id: number): Promise<Notes> {
  const sent = new Map(drafts.get(id));
  const now = await get<RunReport>(`runs/${id}`);
  const changes = {};
  for (const [key, draft] of sent) {
    const { text, base } = draft;
    if (key !== 'tags' && now[key] !== base[key] && now[key] !== text) {
      draft.base = now;
      throw new InputError(
        `The ${key} was changed elsewhere, to “${now[key]}”. Save again to replace that.`,
        key,
      );
    }
    Object.assign(
      changes,
      key === 'tags' ? tagChanges(text, base.tags) : { [key]: key === 'name' ? text.trim() : text },
    );
  }
  const { name, tags, note } = await send<RunSummary>(`runs/${id}`, changes, { method: 'PATCH' });
  for (const [key, draft] of sent) {
    const latest = drafts.get(id)?.get(key);
    if (latest === draft) drafts.get(id)?.delete(key);
    else if (latest) latest.base = { name, tags, note };
  }
  return { name, tags, note };
}

export function notesCard(onSaved: (notes: Notes) => void): (run: RunReport) => TemplateResult {
  const action = new Action();
  let saved = false;
  return (run) => {
    const own = drafts.get(run.id) ?? new Map();
    drafts.set(run.id, own);
    const shown = (key: Key): unknown => live(own.get(key)?.text ?? textOf(run, key));
    function edit({ target }: Event): void {
      const { name: key, value: text } = target as HTMLInputElement & { name: Key };
      const base = own.get(key)?.base ?? { name: run.name, tags: run.tags, note: run.note };
      if (text === textOf(base, key) && !action.busy) own.delete(key);
      else own.set(key, { text, base });
      saved = false;
      redraw();
    }
    const submit = submitTo(action, async () => {
      onSaved(await save(run.id));
      saved = true;
    });
    return card(
      'Notes',
      html`<form @submit=${submit} @input=${edit}>
        ${labelled('Name', html`<input name="name" autocomplete="off" .value=${shown('name')} />`)}
        ${labelled('Tags', html`<input name="tags" autocomplete="off" placeholder="With commas between" .value=${shown('tags')} />`)}
        ${labelled('Note', html`<textarea name="note" rows="4" .value=${shown('note')}></textarea>`)}
        ${problemNotice(action.problem)}
        <div class="tools">${button('Save', { waiting: action.busy })}<span class="muted"
          role="status">${own.size > 0 ? 'Not saved yet.' : saved ? 'Saved.' : ''}</span></div>
      </form>`,
    );
  };
}
