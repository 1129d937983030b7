/** An alignment, in figures and bars that can be read from across the bench. */
import { html, nothing, type TemplateResult } from 'lit-html';
import { clamp } from '../../base/numbers.js';
import type { Alignment, Meter } from '../../bench/experiments/doctor/align.js';
import { meterNotes } from '../../report/alignment.js';
import { photodiodeLabel } from '../../rig/rig.js';
import { notice } from './blocks.js';

function meterView(meter: Meter, maxSample: number, title?: string): TemplateResult {
  const { dark, inverted, leds } = meter;
  const used = inverted ? maxSample - dark : dark;
  const share = (counts: number): string => `${clamp((100 * counts) / maxSample, 0, 100)}%`;
  const row = ({ led, gain, best, clipped }: Meter['leds'][number]): TemplateResult =>
    html`<div class="level ${clipped ? 'clipped' : ''}" role="meter" aria-label="LED ${led}" aria-valuemin="0"
      aria-valuemax=${maxSample} aria-valuenow=${Math.round(gain)}>
      <span>LED ${led}<small>best ${Math.round(best)}</small></span>
      <strong>${Math.round(gain)}</strong>
      <div class="level-bar" style="--dark: ${share(used)}; --now: ${share(used + gain)}; --best: ${share(used + best)}">
        ${clipped ? html`<b>Clipped</b>` : nothing}
      </div>
    </div>`;
  return html`<section class="card meter ${leds.length === 1 ? 'lone' : ''}" aria-label=${title ?? 'Levels'}>
    ${title ? html`<h2>${title}</h2>` : nothing}${leds.map(row)}
    <p class="muted">Counts from darkness, which reads ${Math.round(dark)} of ${maxSample}. A line marks the best so far.</p>
    ${meterNotes(meter).map((note) => notice('warning', note))}
  </section>`;
}

export function alignmentView(look: Alignment): TemplateResult {
  const { maxSample, photodiodes } = look;
  const meters = photodiodes?.map((one) => meterView(one, maxSample, `Photodiode ${photodiodeLabel(one)}`));
  return html`<div class=${meters ? 'pair' : 'stack'}>${meters ?? meterView(look, maxSample)}</div>`;
}
