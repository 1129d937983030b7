/** What the schemes make of a draft. It follows the draft, and shows the last answer while it waits for the next. */
import { html, nothing, type TemplateResult } from 'lit-html';
import { guard } from 'lit-html/directives/guard.js';
import { noiseOfModel } from '../../lab/rig-model.js';
import type { Noise } from '../../link/noise.js';
import type { Scheme } from '../../link/schemes.js';
import type { Preview } from '../../server/messages.js';
import { type Content, card, loaded, problemNotice } from '../parts/blocks.js';
import { chartCard, chartView } from '../parts/chart.js';
import { redraw } from '../redraw.js';
import { Remote } from '../remote.js';
import { curvesChart, levelsChart, pointsChart } from './designer-charts.js';
import { type Editor, optionsOf, slider } from './designer-controls.js';
import { curvesOf, designAll, type Outcome, powerScale } from './designer-link.js';
import { mappingCard, schemesTable } from './designer-results.js';

let chosen: Scheme = 'cabm';

function choose(scheme: Scheme): void {
  chosen = scheme;
  redraw();
}

function schemesView({ found }: { found: Outcome[] }): Content {
  const [{ refusal }] = found;
  return refusal && found.every((one) => one.refusal === refusal)
    ? problemNotice({ message: refusal })
    : schemesTable(found, chosen, choose);
}

export function outcomesPanel(editor: Editor): { view(): TemplateResult; refresh(curvesToo: boolean): void } {
  const outcomes = new Remote(async (signal) => {
    const { draft } = editor;
    return { noise: noiseOfModel(draft.model).photodiodes, found: await designAll(draft, signal) };
  });
  const curves = new Remote((signal) => curvesOf(editor.draft, signal), 200);
  let pair = '0,1';

  function receivedCard(preview: Preview, noise: readonly Noise[]): TemplateResult {
    if (noise.length === 1) return chartCard(levelsChart(preview, noise[0]), 290);
    const pairs = noise.flatMap((_, j) =>
      noise.slice(0, j).map((_, i): [string, string] => [`${i},${j}`, `${i + 1} and ${j + 1}`]),
    );
    const shown = pairs.some(([one]) => one === pair) ? pair : '0,1';
    const pick = ({ target }: Event): void => {
      pair = (target as HTMLSelectElement).value;
      redraw();
    };
    return html`<div class="card flush">
      ${pairs.length > 1 ? html`<label class="picker">Photodiodes <select @change=${pick}>${optionsOf(pairs, shown)}</select></label>` : nothing}
      ${chartView(pointsChart(preview, noise, shown.split(',').map(Number)), 380)}
    </div>`;
  }

  function view(): TemplateResult {
    const { decibels } = editor.draft;
    const { from, to, unit } = powerScale(editor.draft);
    const { value, problem, pending } = outcomes;
    const preview = problem ? undefined : value?.found.find(({ scheme }) => scheme === chosen)?.preview;
    return html`<div class="stack" aria-busy=${pending}>
      ${card(
        'Schemes',
        problem
          ? problemNotice(problem)
          : html`${guard([value, chosen], () => loaded(outcomes, schemesView))}`,
        slider('Power', decibels, ` ${unit}`, [from, to, 0.5], (to) => editor.nudge({ decibels: to })),
      )}
      ${guard([preview, pair], () => (preview && value ? receivedCard(preview, value.noise) : nothing))}
      ${curves.value && !curves.problem ? html`<div aria-busy=${curves.pending}>${chartCard(curvesChart(curves.value, decibels), 380)}</div>` : nothing}
      ${guard([preview], () => (preview ? mappingCard(preview) : nothing))}
    </div>`;
  }

  return {
    view,
    refresh(curvesToo) {
      void outcomes.refresh();
      if (curvesToo) void curves.refresh();
    },
  };
}
