/** Finds known symbols in a recording: where they start and end, and how many samples each really takes. */

import { Correlator, type Match } from '../dsp/correlator.js';
import { lineThrough } from '../dsp/moments.js';
import { Resampler } from '../dsp/resampler.js';
import { sigmasFor } from '../dsp/significance.js';
import { peaksOf, spectrumOf, stretchSlots } from '../dsp/spectrum.js';

/** A pattern of symbols that repeats for ever, both ways. */
export class Pattern {
  constructor(readonly values: ArrayLike<number>) {}

  indexOf(symbol: number): number {
    const { length } = this.values;
    return ((symbol % length) + length) % length;
  }

  /** So many symbols from one on, each held for `repeats` entries. */
  slice(first: number, count: number, repeats = 1): Float64Array {
    const values = new Float64Array(count * repeats);
    for (let i = 0; i < count; i++)
      values.fill(this.values[this.indexOf(first + i)], i * repeats, (i + 1) * repeats);
    return values;
  }
}

/** Symbol k of the pattern starts at sample `origin + k · period`. */
export interface Timing {
  origin: number;
  period: number;
}

export interface Acquired extends Timing {
  /** The first symbol that the recording holds, and roughly the last. */
  first: number;
  end: number;
  inverted: boolean;
}

// Over the longer template, clocks 500 ppm apart slip half a symbol. The shorter bears four times as much.
const TEMPLATES = [1024, 256];
const SEARCH_SYMBOLS = 2 ** 15;
// A match this good ends the search, and any match must be this unlikely by chance.
const SURE_CORRELATION = 0.55;
const FALSE_ALARM = 1e-4;
/** How far the true rate may be from the nominal one. */
const MOST_ERROR = 0.004;
// The stretches that measure the rate are this much further apart each time, up to this many symbols.
const LEAP = { factor: 2, symbols: 2 ** 15 };

interface Anchor {
  symbol: number;
  sample: number;
  correlation: number;
}

class Search {
  private readonly resampler: Resampler;
  /** The symbols that the recording has room for. */
  readonly room: number;

  constructor(
    private readonly samples: ArrayLike<number>,
    private readonly pattern: Pattern,
    readonly period: number,
    readonly length: number,
  ) {
    this.resampler = new Resampler(samples, period / 2);
    this.room = Math.floor(samples.length / period);
  }

  /** Two values a symbol, from a sample on. */
  private stretch(sample: number, symbols: number, period = this.period): Float64Array {
    return this.resampler.read(sample + period / 4 - 0.5, period / 2, new Float64Array(2 * symbols));
  }

  private isClear({ correlation }: Pick<Match, 'correlation'>, places: number): boolean {
    return Math.abs(correlation) > sigmasFor(FALSE_ALARM, 2 * places) / Math.sqrt(this.length);
  }

  /** Where in the recording the pattern begins, if it does. */
  head(mostSymbols: number): Anchor | undefined {
    const { length, period } = this;
    const room = Math.min(this.room, mostSymbols);
    const correlator = new Correlator(this.pattern.slice(0, length, 2), Infinity);
    let best = { symbol: 0, sample: 0, correlation: 0 };
    // It may have begun a symbol or two before the recording did.
    for (let first = -4, sure = false; first + length <= room && !sure; first += SEARCH_SYMBOLS) {
      sure = Math.abs(best.correlation) > SURE_CORRELATION;
      const symbols = Math.min(sure ? 2 * length : SEARCH_SYMBOLS + length, room - first + 4);
      const { at, correlation } = correlator.best(this.stretch(first * period, symbols));
      // Of a pattern that repeats, any period will do.
      if (Math.abs(correlation) > Math.abs(best.correlation))
        best = { symbol: 0, sample: (first + at / 2) * period, correlation };
    }
    return this.isClear(best, room) ? best : undefined;
  }

  /** Where the stretch from a sample on lies in the pattern, within so many symbols of a guess. */
  locate(sample: number, guess: number, within: number, period = this.period): Anchor | undefined {
    const { length } = this;
    if (sample < -period || sample + (length - 1) * period > this.samples.length) return undefined;
    const [reach, middle] = [
      Math.ceil(Math.min(within, this.pattern.values.length / 2 + 1)),
      Math.round(guess),
    ];
    const near = this.pattern.slice(middle - reach, length + 2 * reach, 2);
    const { at, correlation } = new Correlator(this.stretch(sample, length, period), 4 * reach).best(near);
    return this.isClear({ correlation }, 2 * reach)
      ? { symbol: middle - reach + at / 2, sample, correlation }
      : undefined;
  }

  /** The furthest sample, one way from an anchor, from which a stretch still holds the pattern. */
  edge(anchor: Anchor, { origin, period }: Timing, way: number): number {
    const holds = (sample: number): boolean => {
      const within = 4 + ((MOST_ERROR / 8) * Math.abs(sample - anchor.sample)) / period;
      const found = this.locate(sample, (sample - origin) / period, within, period);
      return (found?.correlation ?? 0) / anchor.correlation > 0.8;
    };
    let [good, bad] = [anchor.sample, way < 0 ? 0 : this.samples.length - this.length * period];
    if (way * (bad - good) <= 0) return good;
    if (holds(bad)) return bad;
    while (Math.abs(bad - good) > (this.length / 16) * period) {
      const middle = (good + bad) / 2;
      if (holds(middle)) good = middle;
      else bad = middle;
    }
    return good;
  }

  /** The line through stretches that lie ever further from an anchor, each sought where those before foretell it. */
  timing(anchor: Anchor, way: number): Timing {
    const { length } = this;
    const points: [number, number][] = [];
    let timing = { origin: anchor.sample - anchor.symbol * this.period, period: this.period };
    for (let apart = 0; apart <= LEAP.symbols; apart = Math.max(length / 2, LEAP.factor * apart)) {
      const symbol = anchor.symbol + way * apart;
      const within = 3 + (apart * MOST_ERROR) / Math.max(1, points.length);
      const found = this.locate(timing.origin + symbol * timing.period, symbol, within, timing.period);
      if (!found || found.correlation / anchor.correlation < 0.7) break;
      points.push([found.symbol + length / 2, found.sample + (length / 2) * timing.period]);
      const { intercept, slope } = lineThrough(points, this.period);
      timing = { origin: intercept, period: slope };
    }
    return timing;
  }
}

/** The recording may begin anywhere in the pattern, with anything before and after it. */
export function acquire(
  samples: ArrayLike<number>,
  pattern: Pattern,
  period: number,
  mostKnown: number,
): Acquired | undefined {
  const { length: count } = pattern.values;
  const searches = TEMPLATES.map(
    (length) => new Search(samples, pattern, period, Math.min(length, mostKnown)),
  );
  const attempts = [
    ...searches.map((search) => ({ search, find: () => search.head(Infinity) })),
    ...[0.5, 0.2, 0.8].map((share) => ({
      search: searches[0],
      find: () => searches[0].locate(share * samples.length, count / 2, count),
    })),
  ];
  for (const { search, find } of attempts) {
    const anchor = find();
    if (!anchor) continue;
    const rough = search.timing(
      anchor,
      anchor.sample > samples.length / 2 && anchor.symbol === 0 && search.room > count ? -1 : 1,
    );
    const symbolAt = (sample: number): number => Math.round((sample - rough.origin) / rough.period);
    const [from, to] = [-1, 1].map((way) => search.edge(anchor, rough, way));
    // A stretch that holds the pattern may still be a fifth junk. Its own beginning needs no such care.
    const margin = search.length / 2;
    const atHead = anchor.symbol === 0 && symbolAt(from) >= -margin;
    const start = atHead
      ? anchor
      : (search.locate(
          from + margin * rough.period,
          symbolAt(from) + margin,
          8 + (MOST_ERROR * Math.abs(from - anchor.sample)) / period,
          rough.period,
        ) ?? anchor);
    const first = Math.round(start.symbol);
    return {
      ...search.timing(start, 1),
      first,
      end: symbolAt(to) + search.length,
      inverted: anchor.correlation < 0,
    };
  }
  return undefined;
}

/** The samples a symbol at which the recording does hold the pattern, if its spectrum or a common slip suggests any. */
export function otherPeriod(
  samples: ArrayLike<number>,
  pattern: Pattern,
  period: number,
): number | undefined {
  const length = Math.min(samples.length - 1, 2 ** 18);
  const from = (samples.length - length) >> 1;
  // Squaring the steps between samples leaves a line at the symbol rate.
  const values = new Float64Array(length).map(
    (_, i) => (samples[from + i + 1] - samples[from + i]) ** 2 || 0,
  );
  const lines = peaksOf(
    spectrumOf({ times: values.map((_, i) => i), values }, 1, stretchSlots(length)),
    0,
  ).slice(0, 3);
  const candidates = [...lines.map(({ hz }) => 1 / hz), 2 * period, period / 2, 1, 2, 3, 4, 5, 8, 10];
  for (const candidate of candidates.filter((one) => one >= 1 && one <= 1000)) {
    const search = new Search(samples, pattern, candidate, TEMPLATES[1]);
    const anchor = search.head(2 * SEARCH_SYMBOLS);
    if (anchor) return search.timing(anchor, 1).period;
  }
  return undefined;
}
