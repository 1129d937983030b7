import { html, type TemplateResult } from 'lit-html';
import { parsePowers, parseWatts } from '../../base/power.js';
import { BUDGETS } from '../../link/budget.js';
import { SCHEMES, type Scheme } from '../../link/schemes.js';
import type { Problem } from '../remote.js';
import { checkbox, field, select, type Values } from './forms.js';

const USUAL_SCHEMES: Scheme[] = ['fixed', 'cabm', 'optimal'];
const FOLDED = ['budget', 'peak', 'seed', 'calibrationSeconds', 'tag'];

/** @param calibration The id of one that the run could reuse. */
export function runFields(
  problem?: Problem,
  calibration?: number,
  usualPower = 'The useful range',
): TemplateResult {
  const number = (label: string, name: string, placeholder: string): TemplateResult =>
    field(label, name, { type: 'number', placeholder, problem });
  const reuse = `Reuse calibration ${calibration}, if it still holds`;
  return html`<fieldset class="chips">
      <legend>Schemes</legend>
      ${SCHEMES.map((scheme) => checkbox(scheme, 'scheme', USUAL_SCHEMES.includes(scheme), scheme))}
    </fieldset>
    <div class="fields">
      ${field('Name', 'name', { placeholder: 'Optional', problem, wide: true })}
      ${field('Powers', 'power', { placeholder: `${usualPower}, or such as -12:-4:2dBFS`, problem, wide: true })}
      ${number('Bits per symbol, K', 'bits', 'To suit the LEDs')}
      ${number('Bit errors per point', 'minErrors', '400')}
      ${number('Most symbols per point', 'maxSymbols', 'To suit the rig')}
    </div>
    <details ?open=${FOLDED.includes(problem?.field ?? '')}>
      <summary>More settings</summary>
      <div class="fields">
        ${select(
          'Power budget',
          'budget',
          BUDGETS.map((budget) => [budget, budget]),
        )}
        ${field('Peak intensity', 'peak', { placeholder: '1', problem })}
        ${number('Seed', 'seed', 'Drawn and logged')}
        ${number('Calibration time (s)', 'calibrationSeconds', '8 for six LEDs')}
        ${field('Tags', 'tag', { placeholder: 'With commas between', problem, wide: true })}
      </div>
      <div class="checks">
        ${checkbox('Compensation: treat the flaws that the calibration found', 'compensation', true)}
        ${checkbox('Calibrate and design again when the channel changes', 'adapt', false)}
        ${calibration ? checkbox(reuse, 'calibration', false, String(calibration)) : ''}
      </div>
    </details>`;
}

export function runRequest(values: Values): Record<string, unknown> {
  const numbers = ['bits', 'minErrors', 'maxSymbols', 'seed', 'calibrationSeconds', 'calibration'];
  return {
    ...Object.fromEntries(numbers.map((name) => [name, values.number(name)])),
    name: values.text('name'),
    tag: values.list('tag'),
    scheme: values.all('scheme'),
    power: values.parsed('power', parsePowers),
    budget: values.text('budget'),
    peak: values.parsed('peak', parseWatts),
    compensation: values.has('compensation'),
    adapt: values.has('adapt'),
  };
}
