import { percent } from '../base/numbers.js';
import type { ChannelAnalysis } from '../link/analyse.js';
import { intensityOf, receivedPoints } from '../link/channel.js';
import type { Design } from '../link/design.js';
import { formatNumber, formatRate } from './format.js';
import { numeric, type Table, tableText } from './table.js';

type Figures = Design &
  Pick<ChannelAnalysis, 'channel' | 'ber' | 'berStandardError' | 'ser' | 'information' | 'gmi'> &
  Partial<Pick<ChannelAnalysis, 'informationBound' | 'published'>>;

/** A label as its K bits. */
export function labelBits(label: number, bits: number): string {
  return label.toString(2).padStart(bits, '0');
}

/** A rate, with its standard error as a share of it if it was sampled. */
export function sampledRateText(rate: number, standardError: number): string {
  return standardError > 0 ? `${formatRate(rate)} ± ${percent(standardError / rate, 1)}` : formatRate(rate);
}

/** The mapping: one row for each label, with the light sent and the level that each photodiode sees. */
export function mappingTable({ channel, bits, orders, symbols }: Figures): Table {
  const sent =
    symbols[0].led === null ? orders.map((_, m) => `LED ${m + 1}`) : ['LED', 'Order', 'Intensity', 'Weight'];
  const seen = channel.length > 1 ? channel.map((_, n) => `Level ${n + 1}`) : ['Level'];
  return {
    columns: [{ title: 'Label' }, ...[...sent, ...seen].map(numeric)],
    rows: symbols.map((symbol) => {
      const light =
        symbol.led === null
          ? (symbol.intensities ?? [])
          : [symbol.led, orders[symbol.led - 1], symbol.intensity, symbol.weight];
      const values = [...light, ...receivedPoints(channel, [symbol])];
      return [labelBits(symbol.label, bits), ...values.map((value) => formatNumber(value))];
    }),
  };
}

/** The figures of a design, each with its name. */
export function analysisRows(analysis: Figures): [name: string, value: string][] {
  const { information, informationBound, gmi, published, meanIntensity, peakIntensity } = analysis;
  // Sampling settles the information to about 0.002 bit.
  const digits = analysis.channel.length > 1 ? 3 : 4;
  const bound = informationBound === undefined ? '' : `, lower bound ${informationBound.toFixed(digits)}`;
  const rows: [string, string][] = [
    ['Orders', analysis.orders.join(', ')],
    ['Intensity', `mean ${formatNumber(meanIntensity)}, peak ${formatNumber(peakIntensity)}`],
    ['Minimum distance', formatNumber(analysis.minDistance)],
    ['BER', sampledRateText(analysis.ber, analysis.berStandardError)],
    ['SER', formatRate(analysis.ser)],
    ['Information', `${information.toFixed(digits)} bits${bound}`],
    ['GMI', `${gmi.toFixed(digits)} bits`],
  ];
  if (!published) return rows;
  const theorems = `Theorem 1 ${published.information.toFixed(4)}, Theorem 2 ${published.bound.toFixed(4)}`;
  return [...rows, ['As published', theorems]];
}

/** The settings that an error rate means nothing without. */
export function conditionsText({
  channel,
  bits,
  noise,
  varsigma,
  peak,
}: Pick<ChannelAnalysis, 'channel' | 'bits' | 'noise' | 'varsigma' | 'peak'>): string {
  const limit = peak === null ? '' : `, peak ${formatNumber(peak)}`;
  const several = channel.length > 1 ? `${channel.length} photodiodes, ` : '';
  return `${several}K = ${bits}, σ² = ${formatNumber(noise)}, ς = ${formatNumber(varsigma)}${limit}`;
}

export function analysisText(analysis: ChannelAnalysis): string {
  const summary = tableText({
    columns: [
      { title: 'Scheme' },
      { title: `${analysis.scheme} at power ${formatNumber(analysis.power)}, ${conditionsText(analysis)}` },
    ],
    rows: analysisRows(analysis),
  });
  return `${tableText(mappingTable(analysis))}\n\n${summary}`;
}

/** The table that --design reads. It holds only numbers, in full. */
export function designCsv({ gains, bits, symbols }: Design): string {
  const rows = symbols.map((symbol) => [
    labelBits(symbol.label, bits),
    ...gains.map((_, m) => intensityOf(symbol, m)),
  ]);
  return `${[['label', ...gains.map((_, m) => `led${m + 1}`)], ...rows].join('\n')}\n`;
}
