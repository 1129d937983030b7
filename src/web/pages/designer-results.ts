import { html, nothing, svg, type TemplateResult } from 'lit-html';
import { channelOfModel, inputsOf, type RigModel } from '../../lab/rig-model.js';
import { receivedPoints } from '../../link/channel.js';
import type { Scheme } from '../../link/schemes.js';
import { analysisRows, mappingTable } from '../../report/design.js';
import { formatNumber, formatRate } from '../../report/format.js';
import { groupColours } from '../../report/vega/looks.js';
import type { Preview } from '../../server/messages.js';
import { card, factList, notice, tableView } from '../parts/blocks.js';
import type { Outcome } from './designer-link.js';

/** Far under this, a rate is too small for floating point and would read 0. */
const LEAST_RATE = 1e-30;
const rateText = (rate: number): string => (rate < LEAST_RATE ? `< ${LEAST_RATE}` : formatRate(rate));

function ledName(led: number, colours: string[]): TemplateResult {
  return html`<svg class="swatch" viewBox="0 0 2 2" aria-hidden="true"><circle cx="1" cy="1" r="1"
    fill=${colours[led - 1]} /></svg>${led}`;
}

/** A row for each LED, with a bar for each photodiode. */
export function gainBars(channel: number[][], unit: string): TemplateResult {
  const colours = groupColours(channel[0].length);
  const most = Math.max(...channel.flat()) || 1;
  const cell = (gain: number, m: number): TemplateResult => html`<td class="number">${formatNumber(gain, 4)}
    <svg aria-hidden="true"><rect width="${(100 * gain) / most}%" height="100%" rx="2" fill=${colours[m]} /></svg></td>`;
  const heading = (n: number): string => (channel.length > 1 ? `at ${n + 1}` : 'gain');
  return html`<div class="scroll short" role="group" aria-label="Gains" tabindex="0">
    <table class="gains">
      <caption>${unit}${channel.length > 1 ? ', at each photodiode' : ''}</caption>
      <thead><tr><th>LED</th>${channel.map((_, n) => html`<th class="number">${heading(n)}</th>`)}</tr></thead>
      <tbody>${colours.map((_, m) => html`<tr><td>${ledName(m + 1, colours)}</td>${channel.map((row) => cell(row[m], m))}</tr>`)}</tbody>
    </table>
  </div>`;
}

/** Why a rig with these counts would not do as the designer says, if it would not. */
export function rangeWarning(model: RigModel): string | undefined {
  const channel = channelOfModel(model);
  const most = Math.max(...channel.flat());
  if (most > 0 && most <= 1)
    return 'No LED gives more than one count. For channel gains, set Units to watts.';
  for (const [n, { offset, ceiling }] of inputsOf(model).entries()) {
    const gain = Math.max(...channel[n]);
    if (gain <= ceiling - offset) continue;
    const where = channel.length > 1 ? ` at photodiode ${n + 1}` : '';
    return `LED ${channel[n].indexOf(gain) + 1} gives ${Math.round(gain)} counts${where}, and the ADC has room for ${Math.round(ceiling - offset)}. A rig would clip, which these error rates leave out.`;
  }
  return undefined;
}

/** A tick for each symbol, in its LED's colour, on a line for each photodiode. */
function levelStrip({ channel, symbols, scheme }: Preview, top: number): TemplateResult {
  const colours = ['currentColor', ...groupColours(channel[0].length)];
  const { length } = channel;
  const ticks = [...receivedPoints(channel, symbols)].map(
    (level, at) => svg`<rect x="${(99 * level) / top}%" y="${(100 * (at % length)) / length}%" width="2"
      height="${(length > 1 ? 80 : 100) / length}%" fill=${colours[symbols[Math.floor(at / length)].led ?? 0]} />`,
  );
  return html`<svg class="strip" height=${Math.min(48, 14 + 6 * length)} role="img" aria-label="Received levels under ${scheme}">${ticks}</svg>`;
}

export function schemesTable(
  outcomes: Outcome[],
  chosen: Scheme,
  choose: (scheme: Scheme) => void,
): TemplateResult {
  const analyses = outcomes.flatMap(({ preview }) => preview ?? []);
  const top = Math.max(
    ...analyses.map(({ channel, symbols }) => Math.max(...receivedPoints(channel, symbols))),
  );
  const best = Math.min(...analyses.map(({ ber }) => ber));
  const figures = (
    analysis: Preview,
  ): TemplateResult => html`<td class="fill">${levelStrip(analysis, top)}</td>
    <td class="number ${analysis.ber === best ? 'best' : ''}">${rateText(analysis.ber)}</td>
    <td class="number">${analysis.information.toFixed(analysis.channel.length > 1 ? 2 : 3)}</td>`;
  const row = ({
    scheme,
    preview,
    refusal,
  }: Outcome): TemplateResult => html`<tr class=${scheme === chosen ? 'chosen' : ''}>
    <td><label class="check"><input type="radio" name="shown" .checked=${scheme === chosen}
      @change=${() => choose(scheme)} />${scheme}</label></td>
    ${preview ? figures(preview) : html`<td colspan="3" class="wrap muted">${refusal}</td>`}
  </tr>`;
  return html`<table class="schemes" aria-label="Schemes">
    <thead><tr><th>scheme</th><th class="fill">received levels, on one scale</th><th class="number">BER</th><th
      class="number">information (bits)</th></tr></thead>
    <tbody>${outcomes.map(row)}</tbody>
  </table>`;
}

export function mappingCard(analysis: Preview): TemplateResult {
  const colours = groupColours(analysis.gains.length);
  const rates: Record<string, number> = { BER: analysis.ber, SER: analysis.ser };
  const facts = analysisRows(analysis).map(([name, text]): [string, string] => [
    name,
    rates[name] < LEAST_RATE ? rateText(rates[name]) : text,
  ]);
  return card(
    `Mapping under ${analysis.scheme}`,
    html`${analysis.warnings.length > 0 ? analysis.warnings.map((warning) => notice('warning', warning)) : nothing}
      ${factList(facts)}
      ${tableView('Mapping', mappingTable(analysis), { LED: (led) => ledName(Number(led), colours) })}`,
  );
}
