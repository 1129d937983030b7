import type { CalibrationRecord, SweepReport } from '../logbook/records.js';
import { formatMeasured, formatTime } from './format.js';
import { numeric, type Table } from './table.js';

/** Calibrations over time. Each gain's change is against the calibration before it, of the same rig. */
export function calibrationsTable(records: CalibrationRecord[]): Table {
  const change = (record: CalibrationRecord, index: number): string => {
    const before = records
      .slice(0, index)
      .findLast(({ rig, gains }) => rig === record.rig && gains.length === record.gains.length);
    const changes = record.gains.flatMap((gain, m) =>
      before?.gains[m] ? [{ m, by: gain / before.gains[m] - 1 }] : [],
    );
    if (changes.length === 0) return '-';
    const { m, by } = changes.reduce((a, b) => (Math.abs(b.by) > Math.abs(a.by) ? b : a));
    return `LED ${m + 1} ${by > 0 ? '+' : ''}${(100 * by).toFixed(2)}%`;
  };
  return {
    columns: [
      numeric('id'),
      { title: 'measured (UTC)' },
      { title: 'rig' },
      ...['offset', 'σ', 'ς'].map(numeric),
      { title: 'largest change' },
      { title: 'gains (counts)' },
    ],
    rows: records.map((record, index) => [
      String(record.id),
      formatTime(record.measuredAt),
      record.position ? `${record.rig} at ${record.position.join(', ')}` : record.rig,
      record.offset.toFixed(2),
      record.sigma.toFixed(3),
      record.varsigma.toFixed(3),
      change(record, index),
      record.gains.map((gain) => gain.toFixed(1)).join(' '),
    ]),
  };
}

export function fitText({ fit }: SweepReport): string {
  if (!fit)
    return 'These places show the LEDs from too few angles to fit a Lambertian order. Spread them wider.';
  return `Lambertian order ${formatMeasured(fit.order, fit.orderError)}: a half-power semi-angle of ${fit.semiAngleDeg.toFixed(1)}°.`;
}
