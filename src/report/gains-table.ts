/** The gains of a comparison, as files for a spreadsheet or a paper. */

import { toDb } from '../base/power.js';
import type { CompareReport } from '../bench/scoring/compare/compare.js';
import { csvText } from '../files/csv.js';
import { compareText, gainCells } from './compare.js';
import { comparedEmission } from './emission.js';

const LATEX: Record<string, string> = {
  '\\': '\\textbackslash{}',
  '~': '\\textasciitilde{}',
  '^': '\\textasciicircum{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
};

const escaped = (text: string): string =>
  text
    .replace(/\s+/g, ' ')
    .replace(
      /[\\~^<>|&%$#_{}[\]]/g,
      (mark) => LATEX[mark] ?? (/[[\]]/.test(mark) ? `{${mark}}` : `\\${mark}`),
    );

const decibels = (power?: number | null): number | null => (power ? toDb(power) : null);

export function gainsCsv({ ber, curves }: CompareReport): string {
  const rows = curves.map((curve) => ({
    run_id: curve.run,
    run_name: curve.name,
    scheme: curve.scheme,
    ber,
    reach: curve.reach,
    power_dbfs: decibels(curve.power),
    power_low_dbfs: decibels(curve.powerInterval?.[0]),
    power_high_dbfs: decibels(curve.powerInterval?.[1]),
    simulated_power_dbfs: decibels(curve.simulatedPower),
    gain_db: curve.gainDb,
    gain_low_db: curve.gainIntervalDb?.[0] ?? null,
    gain_high_db: curve.gainIntervalDb?.[1] ?? null,
    simulated_gain_db: curve.simulatedGainDb,
    emitted_power_dbfs: decibels(curve.emittedPower),
    emitted_gain_db: curve.emittedGainDb,
  }));
  return csvText(Object.keys(rows[0]), rows.map(Object.values));
}

/** A `tabular` that needs no package. What the caption should say is in a comment above it. */
export function gainsLatex(report: CompareReport): string {
  const { curves } = report;
  const emission = comparedEmission(curves, ({ scheme }) => scheme);
  const several = curves.some(({ run }) => run !== curves[0].run);
  const titles = [
    'Scheme',
    'Power (dBFS)',
    'Simulated',
    'Gain (dB)',
    'Simulated',
    ...(emission ? ['Emitted gain (dB)'] : []),
  ];
  const rows = curves.map((curve, i) => {
    const figures = [
      ...gainCells(curve, i === 0),
      ...(emission ? [i === 0 ? '' : (curve.emittedGainDb?.toFixed(2) ?? '-')] : []),
    ];
    const name = several ? `${curve.name || `Run ${curve.run}`}, ${curve.scheme}` : curve.scheme;
    return [
      escaped(name),
      ...figures.map((cell) => (/\d/.test(cell) ? `$${cell.replace('±', '\\pm')}$` : cell)),
    ];
  });
  const line = (cells: string[]): string => `${cells.join(' & ')} \\\\`;
  const caption = `${compareText(report)} ${emission}`.replace(/\s+/g, ' ').trim();
  return [
    `% ${caption}`,
    `\\begin{tabular}{l${'r'.repeat(titles.length - 1)}}`,
    '\\hline',
    line(titles),
    '\\hline',
    ...rows.map(line),
    '\\hline',
    '\\end{tabular}',
    '',
  ].join('\n');
}
