import type { PointResult } from '../bench/scoring/results.js';
import type { RunReport } from '../logbook/records.js';
import { fixed, formatCount } from './format.js';
import { POINT_COLUMNS, pointCells } from './run-tables.js';
import { numeric, type Table } from './table.js';

function gmiText({ gmi, gmiInterval }: PointResult): string {
  if (gmi === null || gmiInterval === null) return '-';
  const margin = Math.max(gmi - gmiInterval[0], gmiInterval[1] - gmi);
  return `${gmi.toFixed(3)} ± ${(Math.ceil(1000 * margin) / 1000).toFixed(3)}`;
}

export function measuresTable(points: PointResult[]): Table {
  const titles = [
    'SNR (dB)',
    'Eb/N0 (dB)',
    'EVM (%)',
    'GMI',
    'simulated',
    'NGMI',
    'information',
    'simulated',
  ];
  return {
    columns: [...POINT_COLUMNS, ...titles.map(numeric)],
    rows: points.map((point, i) => [
      ...pointCells(point, i),
      fixed(point.snrDb, 2),
      fixed(point.ebN0Db, 2),
      fixed(point.evm && 100 * point.evm, 2),
      gmiText(point),
      fixed(point.simulatedGmi, 3),
      fixed(point.normalisedGmi, 4),
      fixed(point.information, 3),
      fixed(point.simulatedInformation, 3),
    ]),
  };
}

/** The definitions, a sentence or two each. */
export function measuresLegend(
  { id, points, epochs }: RunReport,
  command = (words: string): string => `cabm ${words}`,
): string[] {
  const unmeasured = points.some(({ gmi, symbols }) => gmi === null && symbols > 0);
  return [
    'SNR is electrical: the mean square level above darkness, over the mean variance of the noise. Eb/N0 is SNR/(2K).',
    ...(points[0].samples.photodiodes
      ? ["The photodiodes' SNRs add, and the EVM is of all their samples together."]
      : []),
    'EVM is the rms miss of the samples, over the rms level above darkness.',
    'GMI and information are in bits per symbol, and NGMI is GMI/K. Their simulated values assume white noise alone. A greater --min-errors narrows the 95% interval.',
    ...(points[0].netBitRate === null
      ? []
      : [
          `The net bit rate after pilots is ${formatCount(Math.round(points[0].netBitRate))} bit/s, before any code.${epochs.length > 1 && points[0].keptBitRate !== null ? ` With its later calibrations and its outage, the run kept ${formatCount(Math.round(points[0].keptBitRate))} bit/s.` : ''}`,
        ]),
    ...(unmeasured
      ? [`This run has no GMI or EVM logged. To get them: ${command(`replay ${id} --details`)}`]
      : []),
  ];
}
