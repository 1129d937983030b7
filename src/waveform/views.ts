import { mean, tabulate } from '../base/numbers.js';
import { centre } from '../dsp/moments.js';
import { transformOf } from '../dsp/spectrum.js';
import { type Filter, postcursorsAt } from './equalise.js';
import type { SymbolClock } from './symbol-clock.js';

/** What the training symbols show of a link, for charts. This shape is public JSON. */
export interface Views {
  /** Traces over two symbols in even steps, about a symbol's middle: as recorded, and through the FFE and feedback. */
  eye: { before: number[][]; after: number[][] };
  /** [frequency over the symbol rate, dB against the lowest frequencies] */
  response: [number, number][];
}

const EYE = { traces: 96, steps: 16 };
const SEGMENT_SYMBOLS = 128;
// Rectangular pulses have too little power nearer to the symbol rate to measure anything by.
const HIGHEST_SHARE = 0.75;

const short = (value: number): number => Number(value.toPrecision(4));

/** The H1 estimate, by Welch's method: the cross-spectrum over the spectrum of the symbols as rectangular pulses. */
function responseOf(phases: Float64Array[], known: Float64Array): Views['response'] {
  const { length: each } = phases;
  const size = each * SEGMENT_SYMBOLS;
  const window = tabulate(size, (i) => Math.sin((Math.PI * (i + 0.5)) / size) ** 2);
  const [real, imaginary, power] = tabulate(3, () => new Float64Array(size / 2));
  for (let first = 0; first + SEGMENT_SYMBOLS <= known.length; first += SEGMENT_SYMBOLS / 2) {
    const [x, y] = [phases.map(() => known), phases].map((series) => {
      const values = new Float64Array(size).map((_, i) => series[i % each][first + Math.floor(i / each)]);
      centre(values);
      const bins = new Float64Array(2 * size);
      transformOf(size).realTransform(
        bins,
        values.map((value, i) => value * window[i]),
      );
      return bins;
    });
    for (let k = 0; k < power.length; k++) {
      real[k] += y[2 * k] * x[2 * k] + y[2 * k + 1] * x[2 * k + 1];
      imaginary[k] += y[2 * k + 1] * x[2 * k] - y[2 * k] * x[2 * k + 1];
      power[k] += x[2 * k] ** 2 + x[2 * k + 1] ** 2;
    }
  }
  const gains = tabulate(Math.min(size / 2, HIGHEST_SHARE * SEGMENT_SYMBOLS) - 2, (j): [number, number] => {
    const k = j + 2;
    // A symbol held for two samples has less droop than a true rectangle.
    const angle = (Math.PI * k) / size;
    return [
      k / SEGMENT_SYMBOLS,
      Math.hypot(real[k], imaginary[k]) / power[k] / (each > 1 ? Math.sin(angle) / angle : 1),
    ];
  });
  const low = mean(gains.slice(0, 3).map(([, gain]) => gain));
  return gains
    .map(([share, gain]): [number, number] => [short(share), short(20 * Math.log10(gain / low))])
    .filter(([, decibels]) => Number.isFinite(decibels));
}

export function viewsOf(clock: SymbolClock, channel: number, filter: Filter, known: Float64Array): Views {
  const one = new Float64Array(1);
  const symbols = tabulate(EYE.traces, (k) => Math.floor(((k + 1) * known.length) / (EYE.traces + 1)));
  const traces = (at: (symbol: number, late: number) => number): number[][] =>
    symbols.map((symbol) => tabulate(EYE.steps + 1, (step) => at(symbol, (2 * step) / EYE.steps - 1)));
  // The first of two samples lies a quarter of a symbol before its middle.
  const before = traces(
    (symbol, late) => clock.read(channel, symbol, 0, one, late + (clock.phases - 1) / 4)[0],
  );
  const after = traces(
    (symbol, late) =>
      filter.apply(clock, channel, symbol, one, late)[0] - postcursorsAt(filter.design, known, symbol),
  );
  const offset = mean(symbols.map((symbol, k) => after[k][EYE.steps / 2] - known[symbol]));
  return {
    eye: {
      before: before.map((trace) => trace.map(short)),
      after: after.map((trace) => trace.map((value) => short(value - offset))),
    },
    response: responseOf(clock.series(channel, known.length), known),
  };
}
