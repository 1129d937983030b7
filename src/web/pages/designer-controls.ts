/** Controls that show a value of the draft and set it. */
import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { live } from 'lit-html/directives/live.js';
import { InputError, messageOf } from '../../base/errors.js';
import { labelled } from '../parts/forms.js';
import { redraw } from '../redraw.js';
import type { Draft } from './designer-link.js';

export interface Editor {
  readonly draft: Draft;
  /** For a small change, such as a drag. */
  nudge(changes: Partial<Draft>): void;
  /** For values that may be on another scale altogether. The power follows them, if they are. */
  leap(changes: Partial<Draft>): void;
}

const textOf = ({ target }: Event): string => (target as HTMLInputElement).value;

export function numberIn(text: string, least = -1e6, most = 1e6): number {
  const value = Number(text.replace('−', '-'));
  if (text.trim() === '' || !Number.isFinite(value)) throw new InputError(`"${text}" is not a number.`);
  if (value < least) throw new InputError(`${text} must be ${least} or more.`);
  if (value > most) throw new InputError(`${text} must be ${most} or less.`);
  return value;
}

/** Refuses what could be one number with a decimal comma. */
export function itemsOf(text: string): string[] {
  const doubt = text.split(/,?\s+/).find((item) => /^[-−]?\d+,\d+(e[-+]?\d+)?$/i.test(item));
  if (doubt)
    throw new InputError(
      `"${doubt}" could be one number or two. Write ${doubt.replace(',', '.')} or ${doubt.replace(',', ', ')}.`,
    );
  return text.split(/[\s,]+/).filter(Boolean);
}

export function slider(
  label: string,
  value: number,
  unit: string,
  [min, max, step]: number[],
  set: (value: number) => void,
): TemplateResult {
  return html`<label class="slider"><span>${label}</span>
    <input type="range" min=${Math.min(min, value)} max=${Math.max(max, value)} step=${step}
      .value=${live(String(value))} @input=${(event: Event) => set(Number(textOf(event)))} />
    <span>${value}${unit}</span>
  </label>`;
}

export function optionsOf(choices: [value: string, text: string][], chosen: string): TemplateResult[] {
  return choices.map(
    ([value, text]) => html`<option value=${value} .selected=${live(value === chosen)}>${text}</option>`,
  );
}

export function choice(
  label: string,
  chosen: string,
  choices: [string, string][],
  set: (value: string) => void,
): TemplateResult {
  return labelled(
    label,
    html`<select @change=${(event: Event) => set(textOf(event))}>${optionsOf(choices, chosen)}</select>`,
  );
}

/** Text fields. One that refuses its text keeps it, with the reason, until its value changes some other way. */
export class Entries {
  private readonly refusals = new Map<string, { value: string; reason: string }>();

  /** @param owner Tells apart the things that share one field. */
  entry(
    label: string,
    value: string,
    set: (text: string) => void,
    { owner = '', placeholder = '' } = {},
  ): TemplateResult {
    const key = `${owner} ${label}`;
    if (this.refusals.get(key)?.value !== value) this.refusals.delete(key);
    const reason = this.refusals.get(key)?.reason;
    const commit = (event: Event): void => {
      try {
        set(textOf(event).trim());
        this.refusals.delete(key);
      } catch (error) {
        this.refusals.set(key, { value, reason: messageOf(error) });
      }
      redraw();
    };
    const input = html`<input .value=${value} autocomplete="off" spellcheck="false" placeholder=${placeholder || nothing}
      aria-invalid=${!!reason} @change=${commit} />`;
    return html`<div class="field">${keyed(key, labelled(label, input))}${reason ? html`<small class="refusal" role="alert">${reason}</small>` : nothing}</div>`;
  }
}
