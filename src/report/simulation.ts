import { powerScale, toDb } from '../base/power.js';
import { csvText } from '../files/csv.js';
import type { Simulation } from '../simulator/simulate.js';
import type { Series, XyChart } from './chart.js';
import { conditionsText, sampledRateText } from './design.js';
import { formatCount, formatNumber, formatRate } from './format.js';
import type { Table } from './table.js';

function decibelScale({ channel, peak }: Simulation): { unit: string; of(power: number): number } {
  const { unit, offsetDb } = powerScale(channel.flat(), peak);
  return { unit, of: (power: number): number => toDb(power) + offsetDb };
}

/** With several photodiodes the model's BER is not exact, but comes from importance sampling. */
const isSampled = ({ channel }: Simulation): boolean => channel.length > 1;

export function simulationTable(simulation: Simulation): Table {
  const scale = decibelScale(simulation);
  const model = isSampled(simulation) ? 'Model BER' : 'Exact BER';
  const titles = ['Power', scale.unit, 'Symbols', 'Bit errors', 'BER', '95% interval', model];
  return {
    columns: [{ title: 'Scheme' }, ...titles.map((title) => ({ title, numeric: true }))],
    rows: simulation.points.map(
      ({ scheme, power, symbols, bitErrors, ber, interval, exactBer, exactBerStandardError }) => [
        scheme,
        formatNumber(power),
        scale.of(power).toFixed(1),
        formatCount(symbols),
        formatCount(bitErrors),
        bitErrors > 0 ? formatRate(ber) : `< ${formatRate(interval[1])}`,
        interval.map(formatRate).join(' to '),
        sampledRateText(exactBer, exactBerStandardError),
      ],
    ),
  };
}

export function simulationChart(simulation: Simulation): XyChart {
  const { points } = simulation;
  const scale = decibelScale(simulation);
  const least = 10 ** Math.floor(Math.log10(0.1 / (points[0].symbols * simulation.bits)));
  const series = [...new Set(points.map(({ scheme }) => scheme))].flatMap((scheme): Series[] => {
    const own = points.filter((point) => point.scheme === scheme).sort((a, b) => a.power - b.power);
    const exact = own.map(({ power, exactBer }) => ({ x: scale.of(power), y: exactBer }));
    const counted = own.map(({ power, ber, interval }) =>
      ber > 0
        ? { x: scale.of(power), y: ber, interval }
        : { x: scale.of(power), y: interval[1], upperBound: true },
    );
    return [
      {
        name: `${scheme}, ${isSampled(simulation) ? 'model' : 'exact'}`,
        style: 'line',
        scheme,
        points: exact,
      },
      { name: `${scheme}, Monte Carlo`, style: 'markers', scheme, points: counted },
    ];
  });
  return {
    kind: 'xy',
    title: 'Simulated BER',
    note: `${conditionsText(simulation)}. Bars are 95% intervals.`,
    x: { label: `Mean optical power (${scale.unit})` },
    y: { label: 'Bit error rate', log: true, min: least, max: 1 },
    series,
  };
}

export function simulationCsv(simulation: Simulation): string {
  const ifSampled = <T>(cell: T): T[] => (isSampled(simulation) ? [cell] : []);
  return csvText(
    [
      'scheme',
      'power',
      'symbols',
      'bitErrors',
      'ber',
      'low',
      'high',
      'exactBer',
      ...ifSampled('exactBerStandardError'),
    ],
    simulation.points.map((p) => [
      p.scheme,
      p.power,
      p.symbols,
      p.bitErrors,
      p.ber,
      ...p.interval,
      p.exactBer,
      ...ifSampled(p.exactBerStandardError),
    ]),
  );
}
