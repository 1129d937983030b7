import { html, nothing, svg, type TemplateResult } from 'lit-html';
import type { LinkAnalysis } from '../../link/analyse.js';
import { designLevels } from '../../link/design.js';
import type { Scheme } from '../../link/schemes.js';
import { analysisRows, mappingTable } from '../../report/design.js';
import { formatNumber, formatRate } from '../../report/format.js';
import { groupColours } from '../../report/vega/looks.js';
import { card, factList, notice, tableView } from '../parts/blocks.js';
import type { Outcome } from './designer-model.js';

function ledName(led: number, colours: string[]): TemplateResult {
  return html`<svg class="swatch" viewBox="0 0 2 2" aria-hidden="true"><circle cx="1" cy="1" r="1"
    fill=${colours[led - 1]} /></svg>${led}`;
}

export function gainBars(gains: number[]): TemplateResult {
  const colours = groupColours(gains.length);
  const most = Math.max(...gains) || 1;
  return html`<ul class="gains" aria-label="Gains">
    ${gains.map(
      (gain, m) => html`<li><span>LED ${m + 1}</span>
        <svg aria-hidden="true"><rect width="${(100 * Math.max(0, gain)) / most}%" height="100%" rx="3"
          fill=${colours[m]} /></svg>
        <span>${formatNumber(gain, 3)}</span></li>`,
    )}
  </ul>`;
}

/** A tick for each symbol, in its LED's colour. */
function levelStrip(analysis: LinkAnalysis, top: number): TemplateResult {
  const colours = groupColours(analysis.gains.length);
  const ticks = [...designLevels(analysis)].map(
    (level, label) =>
      svg`<rect x="${(99 * level) / top}%" width="2" height="100%"
        fill=${colours[analysis.symbols[label].led - 1]} />`,
  );
  return html`<svg class="strip" role="img" aria-label="Received levels under ${analysis.scheme}">${ticks}</svg>`;
}

export function schemesTable(
  outcomes: Outcome[],
  chosen: Scheme,
  choose: (scheme: Scheme) => void,
): TemplateResult {
  const analyses = outcomes.flatMap(({ analysis }) => analysis ?? []);
  const top = Math.max(...analyses.map((analysis) => Math.max(...designLevels(analysis))));
  const best = Math.min(...analyses.map(({ ber }) => ber));
  const figures = (
    analysis: LinkAnalysis,
  ): TemplateResult => html`<td class="fill">${levelStrip(analysis, top)}</td>
    <td class="number ${analysis.ber === best ? 'best' : ''}">${formatRate(analysis.ber)}</td>
    <td class="number">${analysis.information.toFixed(3)}</td>`;
  const row = ({
    scheme,
    analysis,
    refusal,
  }: Outcome): TemplateResult => html`<tr class=${scheme === chosen ? 'chosen' : ''}>
    <td><label class="check"><input type="radio" name="shown" .checked=${scheme === chosen}
      @change=${() => choose(scheme)} />${scheme}</label></td>
    ${analysis ? figures(analysis) : html`<td colspan="3" class="wrap muted">${refusal}</td>`}
  </tr>`;
  return html`<table aria-label="Schemes">
    <thead><tr><th>scheme</th><th>received levels, on one scale</th><th class="number">BER</th><th
      class="number">information (bits)</th></tr></thead>
    <tbody>${outcomes.map(row)}</tbody>
  </table>`;
}

export function mappingCard(analysis: LinkAnalysis): TemplateResult {
  const colours = groupColours(analysis.gains.length);
  return card(
    `Mapping under ${analysis.scheme}`,
    html`${analysis.warnings.length > 0 ? analysis.warnings.map((warning) => notice('warning', warning)) : nothing}
      ${factList(analysisRows(analysis))}
      ${tableView('Mapping', mappingTable(analysis), { LED: (led) => ledName(Number(led), colours) })}`,
  );
}
