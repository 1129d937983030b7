import { percent, sum } from '../base/numbers.js';
import type { Calibration } from '../bench/calibration/calibration.js';
import { flickerRms } from '../bench/signal/harmonics.js';
import type { CalibrationRecord, SweepReport } from '../logbook/records.js';
import { formatCount, formatMeasured, formatNumber, formatTime } from './format.js';
import { numeric, type Table } from './table.js';

export function ledsTable({ gains, uncertainty, curves, sigma, driftPerSecond }: Calibration): Table {
  return {
    columns: ['LED', 'gain (counts)', 'gain/σ', 'bend', 'drift/s', 'clips above drive'].map(numeric),
    rows: gains.map((gain, m) => [
      String(m + 1),
      gain > 0 ? formatMeasured(gain, uncertainty.gains[m]) : 'dark',
      (gain / sigma).toFixed(1),
      curves[m].bend === 0 ? 'none' : percent(curves[m].bend, 3),
      driftPerSecond[m] === 0 ? 'none' : percent(driftPerSecond[m], 3),
      curves[m].unclippedDrive < 1 ? curves[m].unclippedDrive.toFixed(2) : '-',
    ]),
  };
}

export function channelTable({
  offset,
  sigma,
  varsigma,
  uncertainty,
  flicker,
  leak,
  adc,
  slots,
  slotsLost,
  slotSeconds,
}: Calibration): Table {
  return {
    columns: [{ title: 'quantity' }, { title: 'value, ± one standard error' }],
    rows: [
      ['offset', `${formatMeasured(offset, uncertainty.offset)} counts`],
      ['σ', `${formatMeasured(sigma, uncertainty.sigma)} counts`],
      ['ς', formatMeasured(varsigma, uncertainty.varsigma)],
      [
        'flicker',
        flicker
          ? `${formatNumber(flickerRms(flicker), 3)} counts rms, on ${flicker.mainsHz.toFixed(2)} Hz mains`
          : 'none found',
      ],
      [
        'settling',
        `${formatMeasured(100 * sum(leak), 100 * uncertainty.leak)}% of a sample comes from earlier slots`,
      ],
      ['ADC', `${adc.min} to ${adc.max}, in steps of ${adc.step}`],
      [
        'sweep',
        `${formatCount(slots)} slots in ${formatNumber(slots * slotSeconds, 3)} s, ${formatCount(slotsLost)} lost`,
      ],
    ],
  };
}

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
