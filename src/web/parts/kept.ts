/** What the user has typed outlasts the form that it was typed in, until the tab is closed. */
import type { DirectiveResult } from 'lit-html/directive.js';
import { ref } from 'lit-html/directives/ref.js';

type Control = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

const typed = new Map<string, string>();
/** Controls that hold what was typed already. */
const filled = new WeakSet<Element>();
const isBox = (control: Control): control is HTMLInputElement => control.type === 'checkbox';
const keyOf = (form: string, control: Control): string =>
  `${form} ${control.name} ${isBox(control) ? control.value : ''}`;
const isKept = ({ name, type }: Control): boolean =>
  name !== '' && !['file', 'radio', 'fieldset'].includes(type);

addEventListener('input', ({ target }) => {
  const control = target as Control;
  const form = control.form?.dataset.kept;
  if (form && isKept(control))
    typed.set(keyOf(form, control), isBox(control) ? String(control.checked) : control.value);
});

function fill(form: HTMLFormElement, name: string): void {
  form.dataset.kept = name;
  for (const control of [...form.elements] as Control[]) {
    const value = filled.has(control) || !isKept(control) ? undefined : typed.get(keyOf(name, control));
    filled.add(control);
    if (value === undefined) continue;
    if (isBox(control)) control.checked = value === 'true';
    else control.value = value;
    // A setting must not apply unseen.
    if (!control.closest('.menu')) control.closest('details')?.setAttribute('open', '');
  }
}

/** Goes in a form's tag. Forms of one name share their values. */
export function keptAs(name: string): DirectiveResult {
  // The form's controls are drawn after its tag.
  return ref((form) => form && queueMicrotask(() => fill(form as HTMLFormElement, name)));
}

/** Has the browser ask before the tab is closed or reloaded, whenever that would lose work. */
export function askBeforeLosing(atStake: () => boolean): void {
  addEventListener('beforeunload', (event) => atStake() && event.preventDefault());
}
