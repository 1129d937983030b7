import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import type { RigEntry } from '../../server/messages.js';
import { get } from '../api.js';
import type { Page } from '../page.js';
import { badge, loaded, pageHead } from '../parts/blocks.js';
import { activeJobOn } from '../parts/job.js';
import { goneNotice, rememberedRig, rememberRig, usualRig } from '../parts/rig-choice.js';
import { redraw } from '../redraw.js';
import { Remote } from '../remote.js';
import { rigPanel } from './rig-panel.js';

export function rigsPage(query: URLSearchParams): Page {
  let chosen = rememberedRig(query);
  let panel: (Page & { rig: RigEntry }) | undefined;
  const rigs = new Remote(() => get<RigEntry[]>('rigs'));

  function choose(name: string): void {
    chosen = name;
    rememberRig(name);
    history.replaceState(null, '', `#/rigs?${new URLSearchParams({ rig: name })}`);
    redraw();
  }

  function choice({ name, config }: RigEntry): TemplateResult {
    const state = activeJobOn(name) ? badge('busy') : config ? nothing : badge('invalid');
    return html`<button type="button" class="rig" aria-pressed=${name === panel?.rig.name}
      @click=${() => choose(name)}>
      <span><strong>${name}</strong>${state}</span>
      <small>${config ? `${config.driver} · ${config.leds} LEDs` : 'The file does not load'}</small>
    </button>`;
  }

  function group(title: string, entries: RigEntry[]): TemplateResult | typeof nothing {
    if (entries.length === 0) return nothing;
    return html`<div role="group" aria-label=${title}><h2>${title}</h2>${entries.map(choice)}</div>`;
  }

  function view(entries: RigEntry[]): TemplateResult {
    const own = entries.filter(({ shipped }) => !shipped);
    const rig = usualRig(entries, chosen);
    if (!rig) panel = undefined;
    else if (!panel || JSON.stringify(panel.rig) !== JSON.stringify(rig)) panel = { ...rigPanel(rig), rig };
    return html`<div class="with-list">
      <div class="rig-list">
        ${group('Your rigs', own)}
        ${group(
          'Shipped rigs',
          entries.filter(({ shipped }) => shipped),
        )}
        ${
          own.length === 0
            ? html`<p class="muted">Add your own with
          <code>cabm serve --rigs FOLDER</code>.</p>`
            : nothing
        }
      </div>
      <div class="stack">${panel ? keyed(panel, panel.view()) : goneNotice(chosen)}</div>
    </div>`;
  }

  return {
    title: () => 'Rigs',
    view: () =>
      html`${pageHead('Rigs', 'Pick a rig, calibrate it, and measure its bit error rate.')}${loaded(rigs, view)}`,
    leave: () => panel?.leave?.(),
    hear(news) {
      if (!news.run && !news.job) void rigs.refresh();
      panel?.hear?.(news);
    },
  };
}
