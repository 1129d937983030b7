import { html, type TemplateResult } from 'lit-html';
import type { Chart } from '../../report/chart.js';
import { LABELS } from '../wording.js';
import { ChartElement } from './chart-element.js';
import { downloadFrom } from './download.js';
import { button, checkbox, labelled, select, Values } from './forms.js';
import { keptAs } from './kept.js';
import { menu } from './menu.js';

customElements.define('cabm-chart', ChartElement);

const FORMATS = Object.entries({ pdf: 'PDF', svg: 'SVG', json: 'Vega-Lite' });

/** @param forPrint What `cabm figure` would draw, where the screen shows more. */
export function chartView(chart: Chart, height = 320, forPrint?: () => Chart): TemplateResult {
  function save(event: Event): void {
    event.preventDefault();
    const figure = (event.currentTarget as Element).closest('figure');
    const values = new Values(event);
    const format = values.text('format');
    const request = {
      chart: figure?.querySelector<ChartElement>('cabm-chart')?.asSeen(forPrint?.() ?? chart),
      format,
      width: 72 * (values.number('width') ?? 3.5),
      grey: values.has('grey'),
    };
    figure?.querySelector('details')?.removeAttribute('open');
    void downloadFrom(
      'figures',
      request,
      `${chart.title.toLowerCase().replace(/[^\p{L}\p{N}.]+/gu, '-')}.${format}`,
    );
  }
  const form = html`<form ${keptAs('figure')} @submit=${save}>
    ${select('Format', 'format', FORMATS)}
    ${labelled(LABELS.width, html`<input name="width" type="number" value="3.5" min="2.25" max="100" step="any" />`)}
    ${checkbox('Grey', 'grey', false)}${button('Download', { kind: 'primary' })}
  </form>`;
  return html`<figure class="chart">
    <cabm-chart .height=${height} .chart=${chart}></cabm-chart>
    ${menu('Save figure', form, `Save figure: ${chart.title}`)}
  </figure>`;
}

export function chartCard(chart: Chart, height?: number, forPrint?: () => Chart): TemplateResult {
  return html`<div class="card flush">${chartView(chart, height, forPrint)}</div>`;
}
