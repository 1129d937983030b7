import { eachPhotodiode } from '../bench/model/photodiodes.js';
import type { CalibrationRecord, SweepReport } from '../logbook/records.js';
import { formatMeasured, formatTime } from './format.js';
import { numeric, type Table } from './table.js';

function largestChange(gains: number[], before: number[] = []): string {
  const changes = gains.flatMap((gain, m) => (before[m] ? [{ m, by: gain / before[m] - 1 }] : []));
  if (changes.length === 0) return '-';
  const { m, by } = changes.reduce((a, b) => (Math.abs(b.by) > Math.abs(a.by) ? b : a));
  return `LED ${m + 1} ${by > 0 ? '+' : ''}${(100 * by).toFixed(2)}%`;
}

/** A row for each photodiode of each calibration. A gain's change is against the calibration before, of the same rig. */
export function calibrationsTable(records: CalibrationRecord[]): Table {
  const several = records.some(({ photodiodes }) => photodiodes);
  return {
    columns: [
      numeric('id'),
      { title: 'measured (UTC)' },
      { title: 'rig' },
      ...[...(several ? ['photodiode'] : []), 'offset', 'σ', 'ς'].map(numeric),
      { title: 'largest change' },
      { title: 'gains (counts)' },
    ],
    rows: records.flatMap((record, index) => {
      const before = records
        .slice(0, index)
        .findLast(({ rig, gains }) => rig === record.rig && gains.length === record.gains.length);
      return eachPhotodiode(record).map(({ offset, sigma, varsigma, gains }, n) => [
        String(record.id),
        formatTime(record.measuredAt),
        record.position ? `${record.rig} at ${record.position.join(', ')}` : record.rig,
        ...(several ? [String(n + 1)] : []),
        offset.toFixed(2),
        sigma.toFixed(3),
        varsigma.toFixed(3),
        largestChange(gains, before && eachPhotodiode(before)[n]?.gains),
        gains.map((gain) => gain.toFixed(1)).join(' '),
      ]);
    }),
  };
}

export function fitText({ fit }: SweepReport): string {
  if (!fit)
    return 'These places show the LEDs from too few angles to fit a Lambertian order. Spread them wider.';
  return `Lambertian order ${formatMeasured(fit.order, fit.orderError)}: a half-power semi-angle of ${fit.semiAngleDeg.toFixed(1)}°.`;
}
