/** Small pieces that every page uses. Templates escape what is put in them, so users' text stays text. */

import { html, nothing, type TemplateResult } from 'lit-html';
import type { Table } from '../../report/table.js';
import type { Problem, Remote } from '../remote.js';
import { inPageWords } from '../wording.js';

export type Content = TemplateResult | TemplateResult[] | string | typeof nothing;

/** In characters. A cell with more is given room, so that it does not run to a word a line. */
const LONG_CELL = 24;
/** A time, or a list of numbers. */
const FIGURES = /^\d[\d .:-]*$/;

const TONES: Record<string, string> = {
  running: 'busy',
  busy: 'busy',
  done: 'good',
  agrees: 'good',
  ok: 'good',
  warn: 'warning',
  skipped: 'warning',
  fail: 'bad',
  interrupted: 'warning',
  better: 'warning',
  inconclusive: 'warning',
  failed: 'bad',
  worse: 'bad',
  invalid: 'bad',
};

/** A status or a verdict. */
export function badge(word: string): TemplateResult {
  return html`<span class="badge ${word.endsWith(' ideal') ? 'warning' : (TONES[word] ?? '')}">${word}</span>`;
}

export function tagList(tags: string[]): TemplateResult[] {
  return tags.map((tag) => html`<span class="tag">${tag}</span>`);
}

export function notice(tone: 'bad' | 'warning' | 'good', content: Content): TemplateResult {
  return html`<div class="notice ${tone}" role=${tone === 'bad' ? 'alert' : nothing}>${typeof content === 'string' ? inPageWords(content) : content}</div>`;
}

export function problemNotice(problem?: Problem): Content {
  return problem ? notice('bad', problem.message) : nothing;
}

/** A remote value's view, under its latest problem if it has one. */
export function loaded<T>({ value, problem }: Remote<T>, view: (value: T) => Content): TemplateResult {
  const waiting = problem ? nothing : html`<p class="loading" role="status">Loading…</p>`;
  return html`${problemNotice(problem)}${value === undefined ? waiting : view(value)}`;
}

export function pageHead(title: Content, subtitle: Content, tools: Content = nothing): TemplateResult {
  return html`<div class="page-head">
    <div><h1>${title}</h1><p class="muted">${subtitle}</p></div>
    <div class="tools">${tools}</div>
  </div>`;
}

export function card(title: string, content: Content, tools: Content = nothing): TemplateResult {
  return html`<section class="card" aria-label=${title}>
    <div class="card-head"><h2>${title}</h2><div class="tools">${tools}</div></div>
    ${content}
  </section>`;
}

export function emptyState(title: string, text: Content, action: Content = nothing): TemplateResult {
  return html`<div class="empty">
    <img src="icon.svg" alt="" width="52" height="52" />
    <h2>${title}</h2>
    <p class="muted">${text}</p>
    ${action}
  </div>`;
}

export function tile(label: string, value: Content, detail: Content, tone = ''): TemplateResult {
  return html`<div class="tile ${tone}"><dt>${label}</dt><dd><strong>${value}</strong>${detail}</dd></div>`;
}

export function factList(facts: [name: string, value: Content][]): TemplateResult {
  return html`<dl class="facts">${facts.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

/** @param cells Views of the columns, by title, that are more than text. */
export function tableView(
  label: string,
  { columns, rows }: Table,
  cells: Record<string, (text: string, row: number) => Content> = { verdict: badge },
): TemplateResult {
  const align = (column: number): string => (columns[column].numeric ? 'number' : '');
  const wrapping = (text: string): string =>
    FIGURES.test(text) ? 'figures' : text.length > LONG_CELL ? 'long' : '';
  const cell = (text: string, column: number, row: number): TemplateResult =>
    html`<td class=${align(column) || wrapping(text)}>${cells[columns[column].title]?.(text, row) ?? text}</td>`;
  return html`<div class="scroll" role="group" aria-label=${label} tabindex="0">
    <table>
      <thead><tr>${columns.map(
        ({ title }, i) => html`<th scope="col"
        class=${align(i)}>${title}</th>`,
      )}</tr></thead>
      <tbody>${rows.map((texts, row) => html`<tr>${texts.map((text, i) => cell(text, i, row))}</tr>`)}</tbody>
    </table>
  </div>`;
}
