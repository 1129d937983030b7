import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import type { RunReport } from '../../logbook/records.js';
import { histogramChart } from '../../report/point-charts.js';
import { focusPoint, pointCharts } from '../../report/run-charts.js';
import { formatDbfs } from '../../report/run-tables.js';
import { scatterChart } from '../../report/scatter-chart.js';
import { type Content, emptyState } from '../parts/blocks.js';
import { chartCard, chartView } from '../parts/chart.js';
import { redraw } from '../redraw.js';

/** The charts of one point: the one that the user picks, or else the one most worth a look. */
export function closeUp(): Record<'histogram' | 'symbols', (run: RunReport) => Content> {
  let chosen: number | undefined;
  const indexIn = (run: RunReport): number => chosen ?? focusPoint(run);

  function picker(run: RunReport): TemplateResult {
    const pick = ({ target }: Event): void => {
      const { value } = target as HTMLSelectElement;
      chosen = value === '' ? undefined : Number(value);
      redraw();
    };
    return html`<label class="picker">Point
      <select @change=${pick}>
        <option value="">The most telling</option>
        ${run.points.map(
          ({ scheme, power }, i) => html`<option
          value=${i}>${i + 1}: ${scheme} at ${formatDbfs(power)} dBFS</option>`,
        )}
      </select>
    </label>`;
  }

  function histogram(run: RunReport): TemplateResult {
    const point = run.points[indexIn(run)];
    const chart =
      point.symbols > 0
        ? chartView(scatterChart(point) ?? histogramChart(point), 412)
        : emptyState('No samples yet', 'Points take turns, a frame each.');
    return html`<div class="card flush">${picker(run)}${chart}</div>`;
  }

  function symbols(run: RunReport): Content {
    const point = run.points[indexIn(run)];
    if (point.symbols === 0) return nothing;
    const charts = Object.values(pointCharts(point)).slice(1);
    return html`<div class="pair">${charts.map((chart) => chartCard(chart, 400))}</div>`;
  }

  return {
    histogram: (run) => html`${guard([run, chosen], () => histogram(run))}`,
    symbols: (run) => html`${guard([run, chosen], () => symbols(run))}`,
  };
}
