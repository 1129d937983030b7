import { html, type TemplateResult } from 'lit-html';
import type { Chart } from '../../report/chart.js';
import { SCREEN } from '../../report/vega/style.js';
import { drawSvg } from '../../report/vega/svg.js';
import { ChartElement } from './chart-element.js';
import { download } from './download.js';

customElements.define('cabm-chart', ChartElement);

async function save(chart: Chart): Promise<void> {
  const { svg } = await drawSvg(chart, SCREEN);
  download(`${chart.title.toLowerCase().replace(/[^\p{L}\p{N}.]+/gu, '-')}.svg`, svg, 'image/svg+xml');
}

export function chartView(chart: Chart, height = 320): TemplateResult {
  return html`<figure class="chart">
    <cabm-chart .height=${height} .chart=${chart}></cabm-chart>
    <button type="button" class="save" aria-label="Save as SVG: ${chart.title}"
      @click=${() => save(chart)}>Save SVG</button>
  </figure>`;
}

export function chartCard(chart: Chart, height?: number): TemplateResult {
  return html`<div class="card flush">${chartView(chart, height)}</div>`;
}
