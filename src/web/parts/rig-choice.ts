/** The rig that the user is working with, which stays the same from page to page. */
import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import type { RigEntry } from '../../server/messages.js';
import { get } from '../api.js';
import { redraw } from '../redraw.js';
import { Remote } from '../remote.js';
import { type Content, loaded, notice, pageHead } from './blocks.js';
import { labelled } from './forms.js';

// It needs no hardware, so it is safe to offer first.
const FIRST_RIG = 'six-leds';

let remembered: string | null = null;

export function rememberRig(name: string): void {
  remembered = name;
}

/** The rig that the address names, or else the one chosen last. */
export function rememberedRig(query: URLSearchParams): string | null {
  remembered = query.get('rig') ?? remembered;
  return remembered;
}

/** Undefined if the one chosen is gone. No other may take its place unasked, since it would light another bench. */
export function usualRig(
  entries: RigEntry[],
  chosen: string | null,
  first = FIRST_RIG,
): RigEntry | undefined {
  const named = (wanted: string): RigEntry | undefined => entries.find(({ name }) => name === wanted);
  if (chosen !== null) return named(chosen);
  return entries.find(({ shipped, config }) => !shipped && config) ?? named(first) ?? entries[0];
}

export const goneNotice = (name: string | null): TemplateResult =>
  notice('warning', html`This server has no rig called “${name}”. Choose one of its own.`);

export function rigAddress(section: string, rig: string): string {
  return `#/${section}?${new URLSearchParams({ rig })}`;
}

export interface LoadedEntry extends RigEntry {
  config: NonNullable<RigEntry['config']>;
}

interface RigPage {
  section: string;
  title: string;
  subtitle: string;
  /** The rig to offer if the user has none. */
  first?: string;
  view(rig: LoadedEntry): Content;
  onChange?(): void;
}

/** The view of a page about one rig, under a heading with the choice of it. */
export function withRigChoice(query: URLSearchParams, page: RigPage): () => TemplateResult {
  const rigs = new Remote(() => get<RigEntry[]>('rigs'));
  rememberedRig(query);

  function choose({ target }: Event): void {
    const { value } = target as HTMLSelectElement;
    rememberRig(value);
    history.replaceState(null, '', rigAddress(page.section, value));
    page.onChange?.();
    redraw();
  }

  return () => {
    const rig = rigs.value && usualRig(rigs.value, remembered, page.first);
    const options = rigs.value?.map(
      ({ name }) => html`<option value=${name} ?selected=${name === rig?.name}>${name}</option>`,
    );
    const body = (): Content =>
      !rig
        ? goneNotice(remembered)
        : rig.config
          ? html`${keyed(rig.name, page.view({ ...rig, config: rig.config }))}`
          : notice('bad', rig.error ?? '');
    const none = rig ? nothing : html`<option selected disabled>Choose…</option>`;
    const choice = options
      ? html`<div class="rig-choice">${labelled('Rig', html`<select @change=${choose}>${none}${options}</select>`)}</div>`
      : nothing;
    return html`${pageHead(page.title, page.subtitle, choice)}${loaded(rigs, body)}`;
  };
}
