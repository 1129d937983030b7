import { html, type TemplateResult } from 'lit-html';
import { fileFrom } from '../api.js';
import { redraw } from '../redraw.js';
import { type Problem, problemOf } from '../remote.js';
import { inPageWords } from '../wording.js';
import type { Content } from './blocks.js';
import { notice } from './blocks.js';
import { button } from './forms.js';

export function download(name: string, blob: Blob): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

let underWay = 0;
let failure: Problem | undefined;

/** Saves what the server answers. A plain link would save its refusal as the file, or show nothing. */
export async function downloadFrom(path: string, body?: object, name?: string): Promise<void> {
  underWay++;
  failure = undefined;
  redraw();
  try {
    const file = await fileFrom(path, body);
    download(name ?? file.name ?? 'download', file.blob);
  } catch (error) {
    failure = problemOf(error);
  }
  underWay--;
  redraw();
}

export function downloadLink(path: string, content: Content, kind = ''): TemplateResult {
  const click = (event: Event): void => {
    event.preventDefault();
    void downloadFrom(path);
  };
  return html`<a class=${kind} href="api/${path}" download @click=${click}>${content}</a>`;
}

/** It floats, so that it is seen wherever the page is scrolled to. */
export function downloadsView(): Content {
  const dismiss = (): void => {
    failure = undefined;
    redraw();
  };
  if (failure)
    return html`<div class="toast">${notice('bad', `Nothing was saved. ${inPageWords(failure.message)}`)}${button('Dismiss', { click: dismiss })}</div>`;
  return underWay > 0
    ? html`<div class="toast" role="status">${notice('good', 'Preparing the file…')}</div>`
    : '';
}

export function base64Of(file: Blob): Promise<string> {
  const reader = new FileReader();
  return new Promise((resolve, reject) => {
    reader.onload = () => resolve(String(reader.result).split('base64,').at(1) ?? '');
    reader.onerror = () => reject(new Error('The file could not be read. Choose it again.'));
    reader.readAsDataURL(file);
  });
}
