import { tabulate } from '../base/numbers.js';
import { fromDb, powerScale, toDb } from '../base/power.js';
import { roomGains } from '../link/lambertian.js';
import { PAPER_NOISE } from '../link/noise.js';
import { berCurve, type Channel, usefulDecibels } from '../link/required-power.js';
import type { HeatChart, Series } from '../report/chart.js';
import { formatNumber } from '../report/format.js';
import type { Figure } from './figure.js';
import { channelOf, ledCounts, PAPER_ROOM, ROOM_SIZE_M, type Setting } from './setting.js';

const LEAST_BER = 1e-6;
const STEPS_PER_DB = 4;
const CELLS_PER_METRE = 10;

export const PAPER_BITS = [5, 6, 7];
export const PAPER_VARSIGMAS = [0, 50, 100];

/** The paper's own conditions for its map: one LED in the middle of the ceiling, 32-PAM, 25 dBm. */
export function berAtPosition(x: number, y: number): number {
  const gains = roomGains({ ...PAPER_ROOM, leds: [[2.5, 2, 3]], photodiode: [x, y, 0.8] });
  return berCurve({ gains, bits: 5, scheme: 'pam', varsigma: 0, noise: PAPER_NOISE })(fromDb(25 - 30));
}

function berMap(): HeatChart {
  const [xs, ys] = [ROOM_SIZE_M.x, ROOM_SIZE_M.y].map((metres) =>
    tabulate(metres * CELLS_PER_METRE + 1, (i) => i / CELLS_PER_METRE),
  );
  return {
    kind: 'heat',
    title: 'BER over the receiver plane',
    note: 'One LED at (2.5, 2, 3) m, the photodiode at a height of 0.8 m. K = 5, P = 25 dBm, σ² = −104 dBm, ς = 0.',
    x: { label: 'x (m)', values: xs },
    y: { label: 'y (m)', values: ys },
    colour: { label: 'Bit error rate' },
    cells: xs.flatMap((x, i) => ys.map((y, j): [number, number, number] => [i, j, berAtPosition(x, y)])),
  };
}

interface Curve extends Omit<Series, 'points'> {
  channel: Channel;
}

/** `cabm` against `fixed`. With 2^p LEDs there is nothing to choose, and they are one curve. */
function pair(name: string, group: number, channel: Channel): Curve[] {
  const curve = { style: 'line', group, marked: true } as const;
  if (Number.isInteger(Math.log2(channel.gains.length)))
    return [{ ...curve, name: `${name}, both`, channel }];
  return (['cabm', 'fixed'] as const).map((scheme, variant) => ({
    ...curve,
    name,
    role: scheme,
    scheme,
    variant,
    channel: { ...channel, scheme },
  }));
}

function noiseText({ noise, gains }: Setting): string {
  const scale = powerScale(gains);
  return scale.unit === 'dBm'
    ? `σ² = ${formatNumber(toDb(noise) + scale.offsetDb).replace('-', '−')} dBm`
    : `σ² = ${formatNumber(noise)} in the gains' unit, squared. 0 dBFS is the light at which the gains were read`;
}

function berFigure(
  setting: Setting,
  name: string,
  title: string,
  conditions: string,
  curves: Curve[],
): Figure {
  const { unit, offsetDb } = powerScale(setting.gains);
  const channels = curves.map(({ channel }) => channel);
  const { from, to } = usefulDecibels(channels, LEAST_BER);
  const decibels = tabulate((to - from) * STEPS_PER_DB + 1, (i) => from + i / STEPS_PER_DB);
  const series = curves.map(({ channel, ...look }) => {
    const ber = berCurve(channel);
    return { ...look, points: decibels.map((level) => ({ x: level + offsetDb, y: ber(fromDb(level)) })) };
  });
  const note = `${conditions}, ${noiseText(setting)}. Exact BER of maximum-likelihood detection.`;
  const x = { label: `Mean optical power (${unit})`, min: from + offsetDb, max: to + offsetDb };
  const y = { label: 'Bit error rate', log: true, min: LEAST_BER, max: 1 };
  return { name, chart: { kind: 'xy', title, note, x, y, series } };
}

export function berFigures(setting: Setting): Figure[] {
  const [five] = ledCounts(setting, [5]);
  const byLeds = ledCounts(setting, [2, 3, 4, 5, 6, 7, 8]).flatMap((leds, i) =>
    pair(`M = ${leds}`, i, channelOf(setting, leds, 'cabm')),
  );
  const byBits = PAPER_BITS.flatMap((bits, i) =>
    pair(`K = ${bits}`, i, channelOf(setting, five, 'cabm', bits)),
  );
  const byVarsigma = PAPER_VARSIGMAS.flatMap((varsigma, i) =>
    pair(`ς = ${varsigma}`, i, channelOf(setting, 3, 'cabm', 5, varsigma)),
  );
  const bySchemes = (['cabm', 'fixed', 'precoded', 'optimal', 'pam'] as const).map(
    (scheme): Curve => ({
      name: scheme,
      style: 'line',
      scheme,
      marked: true,
      channel: channelOf(setting, five, scheme),
    }),
  );
  return [
    { name: 'ber-map', chart: berMap() },
    berFigure(
      setting,
      'ber-by-leds',
      'BER for each number of LEDs',
      'Curves merge where their closest symbols are the same two. K = 5, ς = 0',
      byLeds,
    ),
    berFigure(setting, 'ber-by-bits', 'BER for each number of bits', `M = ${five}, ς = 0`, byBits),
    berFigure(setting, 'ber-by-varsigma', 'BER with signal-dependent noise', 'M = 3, K = 5', byVarsigma),
    berFigure(
      setting,
      'ber-by-scheme',
      'BER at equal transmitted power',
      `Not in the paper. M = ${five}, K = 5, ς = 0`,
      bySchemes,
    ),
  ];
}
