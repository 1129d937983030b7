/** What is kept of a run besides its results: its files and its setup. */

import { html, type TemplateResult } from 'lit-html';
import type { ExportFormat } from '../../lab/export.js';
import type { RunReport } from '../../logbook/records.js';
import { formatCount } from '../../report/format.js';
import { card, factList } from '../parts/blocks.js';
import { downloadLink } from '../parts/download.js';
import { menu } from '../parts/menu.js';

const FORMATS: Record<ExportFormat, [name: string, use: string]> = {
  csv: ['Results as CSV', 'One row for each point'],
  json: ['Results as JSON', 'With the setup and calibrations'],
  html: ['Report as HTML', 'One page, with every chart'],
  'samples-csv': ['Samples as CSV', 'Large for a long run'],
  npz: ['Samples as NPZ', 'For NumPy'],
  mat: ['Samples as MAT', 'For MATLAB and Octave'],
  'llr-csv': ['Soft outputs as CSV', 'Log-likelihood ratios, for your own decoder'],
  'llr-npz': ['Soft outputs as NPZ', 'For NumPy'],
  'llr-mat': ['Soft outputs as MAT', 'For MATLAB and Octave'],
  archive: ['Archive', 'For another logbook, by cabm import'],
};

export function exportMenu(id: number): TemplateResult {
  return menu(
    'Export',
    Object.entries(FORMATS).map(([format, [name, use]]) =>
      downloadLink(`runs/${id}/export?format=${format}`, html`${name}<small>${use}</small>`),
    ),
  );
}

export function setupCard({ settings, info, software, epochs, rigFile }: RunReport): TemplateResult {
  const { minErrors, maxSymbols, compensation, adapt, budget, peak, seed } = settings;
  const calibrations = epochs.map(({ calibration }) => calibration).join(', ');
  return card(
    'Setup',
    html`<p>Each point ends at ${formatCount(minErrors)} bit errors or ${formatCount(maxSymbols)} symbols. The budget is
        ${budget} and the peak ${peak}. Compensation is ${compensation ? 'on' : 'off'} and
        adaptation ${adapt ? 'on' : 'off'}.</p>
      ${factList([
        ['Seed', String(seed)],
        [epochs.length > 1 ? 'Calibrations' : 'Calibration', calibrations],
        ['Software on the computer', `cabm ${software.cabm}`],
        [
          'Firmware on the board',
          info.firmware ?? (info.driver === 'simulated' ? 'No board' : 'Not reported'),
        ],
      ])}
      <pre role="group" aria-label="Rig file" tabindex="0">${rigFile ?? "A program's own rig, with no file."}</pre>`,
  );
}
