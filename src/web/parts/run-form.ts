import { html, type TemplateResult } from 'lit-html';
import { parsePowers, parseWatts } from '../../base/power.js';
import { parseRanges } from '../../base/steps.js';
import { CODE_RATES } from '../../coding/rates.js';
import { BUDGETS } from '../../link/budget.js';
import type { OwnDesign } from '../../link/scheme/own.js';
import { type Choices, SCHEMES, type Scheme, USUAL_ACTIVE, USUAL_SCHEMES } from '../../link/schemes.js';
import { Action, type Problem } from '../remote.js';
import { LABELS } from '../wording.js';
import { checkbox, field, oneOrNone, select, type Values } from './forms.js';
import { designsField } from './own-designs.js';

const FOLDED = ['budget', 'peak', 'seed', 'calibrationSeconds', 'tag', 'leds', 'active', 'pilots'];

/** The user's own tables, which every form that takes a scheme shares. */
let designs: OwnDesign[] = [];
const reading = new Action();

interface RunForm {
  /** The id of one that the run could reuse. */
  calibration?: number;
  usualPower?: string;
  /** Set for one scheme at one power, which ends when its file has arrived. */
  sending?: boolean;
}

export function runFields(
  problem?: Problem,
  { calibration, usualPower = 'The useful range', sending }: RunForm = {},
): TemplateResult {
  const text = (name: keyof typeof LABELS, placeholder: string, wide = false): TemplateResult =>
    field(LABELS[name], name, { placeholder, problem, wide });
  const number = (name: keyof typeof LABELS, placeholder: string): TemplateResult =>
    field(LABELS[name], name, { type: 'number', placeholder, problem });
  const choices = (words: readonly string[]): [string, string][] => words.map((word) => [word, word]);
  const reuse = `Reuse calibration ${calibration}, if it still holds`;
  const schemes = html`<fieldset class="chips">
    <legend>${LABELS.scheme}</legend>
    ${SCHEMES.map((scheme) => checkbox(scheme, 'scheme', USUAL_SCHEMES.includes(scheme), scheme))}
  </fieldset>`;
  return html`${sending ? '' : schemes}
    <div class="fields">
      ${field('Name', 'name', { placeholder: 'Optional', problem, wide: true })}
      ${text('power', `${usualPower}, or such as ${sending ? '-6dBFS' : '-12:-4:2dBFS'}`, true)}
      ${number('bits', 'To suit the LEDs')}
      ${
        sending
          ? [
              select('Scheme', 'scheme', oneOrNone(designs.length > 0 ? 'Your own' : 'The best', SCHEMES)),
              select(LABELS.code, 'code', choices(CODE_RATES)),
            ]
          : [number('minErrors', '400'), number('maxSymbols', 'To suit the rig')]
      }
    </div>
    ${designsField(designs, (chosen) => (designs = chosen), reading)}
    <details ?open=${FOLDED.includes(problem?.field ?? '')}>
      <summary>More settings</summary>
      <div class="fields">
        ${text('leds', 'All, or such as 1, 2, 4')}
        ${number('active', `${USUAL_ACTIVE}, for gsm`)}
        ${select(LABELS.pilots, 'pilots', oneOrNone('Automatic', ['matched', 'full']))}
        ${select(LABELS.budget, 'budget', choices(BUDGETS))}
        ${text('peak', '1')}
        ${number('seed', 'Drawn and logged')}
        ${number('calibrationSeconds', 'To suit the rig')}
        ${text('tag', 'With commas between', true)}
      </div>
      <div class="checks">
        ${checkbox('Compensation: treat the flaws that the calibration found', 'compensation', true)}
        ${checkbox(`${LABELS.adapt}: calibrate and design again when the channel changes`, 'adapt', false)}
        ${calibration ? checkbox(reuse, 'calibration', false, String(calibration)) : ''}
      </div>
    </details>`;
}

export type FormRequest = Choices & { scheme?: Scheme[]; bits?: number } & Record<string, unknown>;

/** With neither a scheme nor a design, `scheme` is an empty list. */
export function runRequest(values: Values): FormRequest {
  const numbers = ['bits', 'active', 'minErrors', 'maxSymbols', 'seed', 'calibrationSeconds', 'calibration'];
  const scheme = values.all('scheme').filter(Boolean);
  const design = designs.length > 0 ? designs : undefined;
  return {
    ...Object.fromEntries(numbers.map((name) => [name, values.number(name)])),
    name: values.text('name'),
    tag: values.list('tag'),
    scheme: design && scheme.length === 0 ? undefined : scheme,
    design,
    leds: values.parsed('leds', parseRanges),
    pilots: values.text('pilots'),
    power: values.parsed('power', parsePowers),
    budget: values.text('budget'),
    peak: values.parsed('peak', parseWatts),
    compensation: values.has('compensation'),
    adapt: values.has('adapt'),
  };
}
