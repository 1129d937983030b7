import { html, type TemplateResult } from 'lit-html';
import type { OwnDesign } from '../../link/scheme/own.js';
import { send } from '../api.js';
import { redraw } from '../redraw.js';
import type { Action } from '../remote.js';
import { LABELS } from '../wording.js';
import { problemNotice } from './blocks.js';
import { base64Of } from './download.js';
import { button, labelled } from './forms.js';

/** A field for the user's own tables. The server reads each as `--design` would. */
export function designsField(
  designs: OwnDesign[],
  set: (designs: OwnDesign[]) => void,
  reading: Action,
): TemplateResult {
  const add = ({ target }: Event): Promise<void> =>
    reading.run(async () => {
      const input = target as HTMLInputElement;
      const files = [...(input.files ?? [])];
      // Else the same file, once mended, could not be chosen again.
      input.value = '';
      const read: OwnDesign[] = [];
      for (const file of files)
        read.push(await send('designs/table', { file: file.name, base64: await base64Of(file) }));
      set([...designs.filter(({ name }) => !read.some((one) => one.name === name)), ...read]);
    });
  const chip = (own: OwnDesign): TemplateResult =>
    button(`Remove ${own.name}`, {
      click() {
        set(designs.filter((one) => one !== own));
        redraw();
      },
    });
  return html`${labelled(LABELS.design, html`<input type="file" multiple @change=${add} />`, {
    hint: 'A table with a row for each label, and a column for each LED.',
  })}
    ${designs.length > 0 ? html`<div class="tools">${designs.map(chip)}</div>` : ''}${problemNotice(reading.problem)}`;
}
