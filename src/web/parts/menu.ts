import { html, type TemplateResult } from 'lit-html';
import type { Content } from './blocks.js';

function close(event: Event): void {
  const menu = event.currentTarget as HTMLDetailsElement;
  const stays =
    event instanceof KeyboardEvent
      ? event.key !== 'Escape'
      : // Safari gives a clicked link no focus, and the menu must outlast that click.
        menu.contains((event as FocusEvent).relatedTarget as Node) || menu.matches(':hover');
  if (!stays) menu.open = false;
}

export function menu(text: string, content: Content, label = text): TemplateResult {
  return html`<details class="menu" @keydown=${close} @focusout=${close}>
    <summary class="button" aria-label=${label}>${text}</summary>
    <div>${content}</div>
  </details>`;
}
