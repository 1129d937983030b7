/** The link's units, bits and noise. */

import { html, nothing, type TemplateResult } from 'lit-html';
import { InputError } from '../../base/errors.js';
import { MAX_BITS, MAX_LEDS } from '../../base/limits.js';
import { tabulate } from '../../base/numbers.js';
import { parseWatts, toDb } from '../../base/power.js';
import { parseRanges } from '../../base/steps.js';
import { channelOfModel, inputsOf } from '../../lab/rig-model.js';
import { BUDGETS, type Budget } from '../../link/budget.js';
import type { OwnDesign } from '../../link/scheme/own.js';
import { ofChosen, USUAL_ACTIVE } from '../../link/schemes.js';
import { formatNumber } from '../../report/format.js';
import { oneOrNone } from '../parts/forms.js';
import { designsField } from '../parts/own-designs.js';
import { Action } from '../remote.js';
import { LABELS } from '../wording.js';
import { choice, type Editor, Entries, itemsOf, numberIn } from './designer-controls.js';
import { inUnits } from './designer-edits.js';
import { atTellingPower, bitsOf, type Draft } from './designer-link.js';

const UNITS: [Draft['units'], string][] = [
  ['counts', 'ADC counts'],
  ['watts', 'Watts, as in the paper'],
];

function positive(text: string, most = 1e30): number {
  const value = parseWatts(text);
  if (!(value > 0)) throw new InputError(`"${text}" must be more than 0.`);
  return numberIn(String(value), 1e-40, most);
}

export function settingsCard(editor: Editor): () => TemplateResult {
  const [entries, reading] = [new Entries(), new Action()];

  /** A setting that takes one value for all photodiodes, or one for each. */
  function each(
    label: string,
    key: 'sigma' | 'varsigma',
    write: (value: number) => string,
    read: (text: string) => number,
  ): TemplateResult {
    const { model } = editor.draft;
    const inputs = inputsOf(model);
    const texts = inputs.map((input) => write(input[key]));
    return entries.entry(label, new Set(texts).size > 1 ? texts.join(', ') : texts[0], (text) => {
      const values = itemsOf(text.replace(/\s+dB/gi, 'dB')).map(read);
      if (values.length !== 1 && values.length !== inputs.length)
        throw new InputError(
          `Give one value${inputs.length > 1 ? `, or ${inputs.length}: one for each photodiode` : ''}.`,
        );
      editor.leap({
        model: { ...model, inputs: inputs.map((input, n) => ({ ...input, [key]: values[n] ?? values[0] })) },
      });
    });
  }

  return () => {
    const { draft } = editor;
    const { model, units, bits, budget, peak, origin, leds, active, design = [] } = draft;
    const counts = units === 'counts';
    const sizes = oneOrNone(
      `Automatic (${bitsOf({ ...draft, bits: undefined })})`,
      tabulate(MAX_BITS, (k) => String(k + 1)),
    );
    const level = (text: string): number => numberIn(text, 0);
    const setPeak = (text: string): void =>
      editor.leap({ peak: counts ? positive(text || '1', 1) : text ? positive(text) : undefined });
    const chooseLeds = (text: string): void => {
      const chosen = { leds: text ? parseRanges(text) : undefined };
      ofChosen(channelOfModel(model)[0], chosen);
      editor.leap({ leds: chosen.leds });
    };
    const setDesigns = (own: OwnDesign[]): void =>
      editor.leap({ design: own.length > 0 ? own : undefined, bits: undefined });
    const correlate = (text: string): void =>
      editor.leap({ model: { ...model, correlation: numberIn(text, 0, 0.999) } });
    return html`<section class="card" aria-label="Link">
      <div class="fields even">
        ${choice('Units', units, UNITS, (to) => editor.nudge(atTellingPower(inUnits(draft, to as Draft['units']))))}
        ${choice('Bits per symbol, K', String(bits ?? ''), sizes, (text) => editor.leap({ bits: Number(text) || undefined }))}
        ${choice(
          'Power budget',
          budget,
          BUDGETS.map((one) => [one, one]),
          (text) => editor.leap({ budget: text as Budget }),
        )}
        ${
          counts
            ? each('Noise, σ (counts)', 'sigma', formatNumber, level)
            : each(
                'Noise, σ²',
                'sigma',
                (sigma) => `${formatNumber(toDb(sigma ** 2) + 30, 5)}dBm`,
                (text) => Math.sqrt(positive(text)),
              )
        }
        ${each('Noise growth, ς', 'varsigma', formatNumber, (text) => numberIn(text, 0, 1e9))}
        ${inputsOf(model).length > 1 ? entries.entry('Noise correlation', formatNumber(model.correlation), correlate) : nothing}
        ${entries.entry('Peak intensity', peak ? formatNumber(peak) : '', setPeak, { owner: units, placeholder: counts ? '1' : 'None' })}
        ${entries.entry(LABELS.leds, leds?.join(', ') ?? '', chooseLeds, { placeholder: 'All' })}
        ${entries.entry(LABELS.active, String(active ?? ''), (text) => editor.leap({ active: text ? Math.round(numberIn(text, 1, MAX_LEDS)) : undefined }), { placeholder: `${USUAL_ACTIVE}, for gsm` })}
      </div>
      ${designsField(design, setDesigns, reading)}
      <small>${origin} ${counts ? "Error rates count the ADC's rounding, and leave out a rig's other flaws, such as flicker." : ''}</small>
    </section>`;
  };
}
