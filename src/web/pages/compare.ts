import { html, type TemplateResult } from 'lit-html';
import type { CompareReport } from '../../bench/scoring/compare/compare.js';
import { SCHEMES } from '../../link/schemes.js';
import { compareChart, compareTable, compareText } from '../../report/compare.js';
import { send } from '../api.js';
import type { Page } from '../page.js';
import { card, loaded, notice, pageHead, problemNotice, tableView } from '../parts/blocks.js';
import { chartCard } from '../parts/chart.js';
import { button, field, oneOrNone, select, Values } from '../parts/forms.js';
import { Remote } from '../remote.js';

function resultView(report: CompareReport): TemplateResult {
  return html`${chartCard(compareChart(report), 500)}
    ${card(
      'Gains',
      html`<p class="muted">${compareText(report)}</p>
        ${tableView('Gains', compareTable(report), { run: (id) => html`<a href="#/runs/${id}">Run ${id}</a>` })}
        ${report.warnings.map((warning) => notice('warning', warning))}`,
    )}`;
}

export function comparePage(query: URLSearchParams): Page {
  let runs = (query.get('runs') ?? '').split(',').filter(Boolean).map(Number);
  let [ber, scheme] = [query.get('ber') || undefined, query.get('scheme') || undefined];
  const ids = runs.map((id): [string, string] => [String(id), `Run ${id}`]);
  let schemes: string[] = [...new Set([...SCHEMES, scheme ?? []].flat())];
  const report = new Remote(async () => {
    const found = await send<CompareReport>('comparisons', { runs, scheme, ber: ber && Number(ber) });
    schemes = [...new Set([...schemes, ...found.curves.map((curve) => curve.scheme)])];
    return found;
  }, 1000);

  function submit(event: Event): void {
    event.preventDefault();
    const values = new Values(event);
    [ber, scheme] = [values.text('ber'), values.text('scheme')];
    const first = values.number('reference');
    runs = runs.toSorted((a, b) => Number(b === first) - Number(a === first));
    history.replaceState(
      null,
      '',
      `#/compare?runs=${runs}&${new URLSearchParams({ ber: ber ?? '', scheme: scheme ?? '' })}`,
    );
    void report.refresh();
  }

  const form = (): TemplateResult => html`<form class="inline" @submit=${submit}>
    ${field('At a BER of', 'ber', {
      type: 'number',
      value: ber,
      placeholder: 'One that all cross',
      problem: report.problem,
    })}
    ${select('Scheme', 'scheme', oneOrNone('All', schemes), { value: scheme })}
    ${select('First run', 'reference', ids, { value: ids[0]?.[0] })}
    ${button('Compare', { kind: 'primary' })}
  </form>`;

  return {
    title: () => 'Compare',
    view: () => html`<div class="stack">
      ${pageHead('Compare', 'The power that each curve needs for one BER, and what it saves over the first.', form())}
      ${report.problem ? problemNotice(report.problem) : loaded(report, resultView)}
    </div>`,
    hear({ run }) {
      if (run && runs.includes(run.id)) void report.refresh();
    },
  };
}
