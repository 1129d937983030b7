/** The tables of one calibration. */
import { percent, sum } from '../base/numbers.js';
import { FLAWS } from '../bench/flaws/list.js';
import { type Calibration, type Loss, MOST_LOSS_DB } from '../bench/model/calibration.js';
import { eachPhotodiode, usedPhotodiodes } from '../bench/model/photodiodes.js';
import { formatCount, formatMeasured, formatNumber } from './format.js';
import { numeric, type Table } from './table.js';

export function ledsTable(calibration: Calibration): Table {
  const { gains, curves, driftPerSecond, photodiodes } = calibration;
  const used = usedPhotodiodes(calibration);
  const titles = photodiodes?.map((_, n) => `gain at ${n + 1}`) ?? ['gain (counts)'];
  return {
    columns: ['LED', ...titles, 'gain/σ', 'bend', 'drift/s', 'clips above drive'].map(numeric),
    rows: gains.map((_, m) => {
      const unclipped = Math.min(...used.map((own) => own.curves[m].unclippedDrive));
      return [
        String(m + 1),
        ...eachPhotodiode(calibration).map((own) =>
          own.gains[m] > 0 ? formatMeasured(own.gains[m], own.uncertainty.gains[m]) : 'dark',
        ),
        Math.hypot(...used.map((own) => own.gains[m] / own.sigma)).toFixed(1),
        curves[m].bend === 0 ? 'none' : percent(curves[m].bend, 3),
        driftPerSecond[m] === 0 ? 'none' : percent(driftPerSecond[m], 3),
        unclipped < 1 ? unclipped.toFixed(2) : '-',
      ];
    }),
  };
}

function quantities(own: Calibration): [name: string, text?: string][] {
  const { offset, sigma, varsigma, uncertainty, leak, adc, inverted } = own;
  return [
    ['offset', `${formatMeasured(offset, uncertainty.offset)} counts`],
    ['σ', `${formatMeasured(sigma, uncertainty.sigma)} counts`],
    ['ς', formatMeasured(varsigma, uncertainty.varsigma)],
    ['polarity', inverted && 'inverted'],
    ...FLAWS.map(({ name, summary }): [string, string?] => [
      name === 'settling' ? 'slow tail' : name,
      summary?.(own),
    ]),
    [
      'settling',
      `${formatMeasured(100 * sum(leak), 100 * uncertainty.leak)}% of a sample comes from earlier slots`,
    ],
    ['ADC', `${adc.min} to ${adc.max}, in steps of ${adc.step}`],
  ];
}

export function channelTable(calibration: Calibration): Table {
  const { photodiodes, correlation, unused, slots, slotsLost, slotSeconds } = calibration;
  const own = eachPhotodiode(calibration).map(quantities);
  const rows = own[0].flatMap(([name], k) => {
    const texts = own.map((one) => one[k][1]);
    if (texts.every((text) => text === texts[0])) return texts[0] ? [[name, texts[0]]] : [];
    return texts.flatMap((text, n) => (text ? [[`${name} at ${n + 1}`, text]] : []));
  });
  const pairs = correlation?.flatMap((row, i) =>
    row.slice(0, i).map((value, j) => ({ value, text: `${j + 1} and ${i + 1}: ${value.toFixed(2)}` })),
  );
  const shared = pairs?.filter(({ value }) => Math.abs(value) >= 0.005).map(({ text }) => text);
  return {
    columns: [{ title: 'quantity' }, { title: 'value, ± one standard error' }],
    rows: [
      ...(photodiodes
        ? [['photodiodes', `${photodiodes.length}${unused ? `, without ${unused.join(', ')}` : ''}`]]
        : []),
      ...rows,
      ...(shared ? [["the noise's correlation", shared.join('; ') || 'none found']] : []),
      [
        'measured from',
        `${formatCount(slots)} slots in ${formatNumber(slots * slotSeconds, 3)} s, ${formatCount(slotsLost)} lost`,
      ],
    ],
  };
}

export const lossText = (decibels: number): string =>
  `${decibels.toFixed(1)}${decibels >= MOST_LOSS_DB ? ' or more' : ''}`;

/** What to mend first; nothing on a clean bench. */
export function lossTable(losses: Loss[] = []): Table | undefined {
  if (losses.length === 0) return undefined;
  const shown = losses.length > 2 ? losses : losses.slice(0, 1);
  return {
    columns: [{ title: 'flaw' }, ...['optical dB lost, untreated', 'once treated'].map(numeric)],
    rows: shown.map(({ flaw, untreatedDb, treatedDb }) => [
      flaw === 'all' ? 'all together' : flaw,
      lossText(untreatedDb),
      lossText(treatedDb),
    ]),
  };
}
