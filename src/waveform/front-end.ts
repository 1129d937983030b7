/** From a lab's recording and the symbols that were sent, to one sample a symbol, as a rig would have given them. */

import { InputError } from '../base/errors.js';
import { clamp, mean, percent, rounded } from '../base/numbers.js';
import { moments } from '../dsp/moments.js';
import type { Numbers } from '../files/arrays/array.js';
import { type Acquired, acquire, otherPeriod, Pattern } from './acquire.js';
import { CLIPPED, clippedShare } from './clipping.js';
import { equalise, type Filter, postcursorsAt } from './equalise.js';
import { mixed, mixtureOf } from './mixture.js';

import { SymbolClock } from './symbol-clock.js';
import { type Views, viewsOf } from './views.js';

export interface FrontEndRequest {
  channels: Numbers[];
  /** The pattern sent to each LED, one value a symbol. */
  leds: ArrayLike<number>[];
  /** Nominal. */
  samplesPerSymbol: number;
  train?: number;
}

/** What the front end found and did. This shape is public JSON. */
export interface Synchronisation extends Views {
  /** As measured, and how far that is from the nominal figure. */
  samplesPerSymbol: number;
  clockPpm: number;
  /** The sample at which the first symbol used starts, and that symbol's place in the pattern, both from 0. */
  firstSample: number;
  firstSymbol: number;
  inverted: boolean;
  /** How many symbols were found, and how many of them trained. */
  symbols: number;
  train: number;
  ffeTaps: number;
  dfeTaps: number;
}

export interface Symbolised {
  /** One for each channel, symbol by symbol, up to `FULL_SCALE`. */
  samples: Uint16Array;
  postcursors: number[][];
  /** By channel: the training symbols, as the FFE was to give them. */
  trainings: Float64Array[];
  found: Synchronisation;
  warnings: string[];
}

export const FULL_SCALE = 0xffff;
export const TRAIN = { least: 128, most: 50_000, share: 0.25 };
// The outputs' rms, which leaves room for impulses and keeps rounding 80 dB down.
const RMS_COUNTS = 3000;
// Below this SNR after equalising, nothing was really found.
const LEAST_SNR = 0.5;
// The end of the symbols is placed to about this many.
const END_MARGIN = 24;

/**
 * How many symbols match the pattern before the recording turns to something else: the peak of a cumulative sum that
 * rises while the residuals are those of the training. Whatever goes wrong before that peak is counted.
 */
function matching(
  outputs: Float32Array,
  { design }: Filter,
  pattern: Pattern,
  first: number,
  train: number,
): number {
  let [offset, noise, spread, total, most, end] = [0, 0, 0, 0, 0, train];
  for (let from = 0; from < outputs.length; from += from < train ? train : 2 ** 16) {
    const count = from < train ? train : Math.min(2 ** 16, outputs.length - from);
    const sent = pattern.slice(first + from - design.feedback, count + design.feedback);
    const residuals = new Float64Array(count);
    for (let i = 0; i < count; i++)
      residuals[i] =
        outputs[from + i] - sent[i + design.feedback] - postcursorsAt(design, sent, i + design.feedback);
    if (from < train) {
      offset = mean(residuals);
      [noise, spread] = [residuals, sent].map((values) => moments(values).scatter / values.length);
      continue;
    }
    for (let i = 0; i < count; i++) {
      const residual = residuals[i] - offset;
      offset += residual / 512;
      total += noise + spread / 2 - Math.min(residual * residual, 4 * (noise + spread));
      if (total <= most) continue;
      most = total;
      end = from + i + 1;
    }
  }
  return end;
}

function notFound({ channels, leds: [sent], samplesPerSymbol }: FrontEndRequest): InputError {
  const clipped = Math.max(...channels.map((samples) => clippedShare(samples, 0, samples.length)));
  const other = otherPeriod(channels[0], new Pattern(sent), samplesPerSymbol);
  if (other && Math.abs(other / samplesPerSymbol - 1) > 1e-3)
    return new InputError(
      `The rate is wrong: the recording has ${Number(other.toPrecision(4))} samples per symbol, not ${Number(samplesPerSymbol.toPrecision(6))}.`,
      'samplesPerSymbol',
    );
  if (clipped > CLIPPED.fatal) return tooClipped(clipped);
  return new InputError(
    `The recording does not hold the symbols sent, at a rate of ${Number(samplesPerSymbol.toPrecision(6))} samples per symbol. Check that the two files belong together, that the sent one has one value for each symbol, and the rate.`,
  );
}

const tooClipped = (share: number): InputError =>
  new InputError(
    `The recording is clipped: ${percent(share)} of its samples are at the ends of its range. Record it again, with a wider range.`,
  );

function counts(outputs: Float32Array[], train: number, symbols: number): Uint16Array {
  const samples = new Uint16Array(symbols * outputs.length);
  for (const [n, output] of outputs.entries()) {
    const { mean: middle, scatter } = moments(new Float64Array(output.subarray(0, train)));
    const scale = RMS_COUNTS / Math.sqrt(scatter / train);
    for (let i = 0; i < symbols; i++)
      samples[i * outputs.length + n] = clamp(
        Math.round(FULL_SCALE / 2 + scale * (output[i] - middle)),
        0,
        FULL_SCALE,
      );
  }
  return samples;
}

/**
 * Synchronises and equalises. Only the training symbols reach the equaliser and the timing loop; the later ones only
 * say where the pattern ends. It yields the share done.
 */
export function* symbolise(request: FrontEndRequest): Generator<number, Symbolised> {
  const { channels, leds, samplesPerSymbol } = request;
  const [[sent], [{ length }]] = [leds, channels];
  const room = Math.floor(length / samplesPerSymbol);
  if (room < 2 * TRAIN.least)
    throw new InputError(
      `The recording is too short: its ${length} samples hold ${room} symbols, and ${2 * TRAIN.least} are needed. Check the rate, and that the file is whole.`,
    );
  const known = Math.max(
    TRAIN.least,
    Math.min(
      request.train ?? Infinity,
      Math.floor(TRAIN.share * Math.min(room, Math.max(sent.length, room / 4))),
    ),
  );
  const patterns = (
    leds.length > 1
      ? mixtureOf(channels, leds, samplesPerSymbol, known)?.gains.map((gains) => mixed(leds, gains))
      : channels.map(() => sent)
  )?.map((values) => new Pattern(values));
  if (!patterns) throw notFound(request);
  const acquired = channels.reduce<Acquired | undefined>(
    (found, samples, n) => found ?? acquire(samples, patterns[n], samplesPerSymbol, known),
    undefined,
  );
  if (!acquired) throw notFound(request);
  const { first, inverted } = acquired;
  const whole = samplesPerSymbol === 1;
  const period = whole ? 1 : acquired.period;
  const start = acquired.origin + first * acquired.period;
  const origin = whole ? Math.round(start) : start;
  const available = Math.floor((length - origin) / period);
  // The rough end is right to within a template, so one close to the pattern's or the recording's is that.
  const rough = acquired.end - first;
  const expected =
    [sent.length - first, available].find(
      (end) => end <= available && Math.abs(end - rough) < 2 * known && Math.abs(end - rough) < 1024,
    ) ?? Math.min(rough, available);
  const train = request.train ?? clamp(Math.round(TRAIN.share * expected), TRAIN.least, TRAIN.most);
  if (train + TRAIN.least > expected)
    throw new InputError(
      `The recording holds only ${expected} of the symbols sent, too few to train on ${train} and count the rest. If it is not cut short, train on fewer.`,
      'train',
    );
  const clock = new SymbolClock(channels, { origin, period });
  const trainings = patterns.map((own) => own.slice(first, train));
  const { filters, outputs, best } = yield* equalise(
    clock,
    trainings,
    sent.length,
    Math.ceil(1.001 * available),
  );
  const [filter, pattern, training] = [filters[best], patterns[best], trainings[best]];
  const matched = matching(outputs[best], filter, pattern, first, train);
  // The last symbols' light is spread over samples that hold something else.
  const sharp =
    Math.abs(first + matched - sent.length) <= END_MARGIN ? sent.length - first : matched - END_MARGIN;
  const symbols = Math.min(sharp, matched) - Math.max(...filters.map(({ design }) => design.after));
  const [from, to] = [0, Math.max(symbols, train)].map((symbol) =>
    clamp(Math.round(clock.startOf(symbol)), 0, length),
  );
  const clipped = Math.max(...channels.map((samples) => clippedShare(samples, from, to)));
  if (clipped > CLIPPED.fatal && new Set(training).size > 2) throw tooClipped(clipped);
  if (!(filter.design.snr > LEAST_SNR)) throw notFound(request);
  if (symbols < train + TRAIN.least / 2)
    throw new InputError(
      `The recording stops matching the symbols sent once the ${train} that train are over. Check that it is in one piece, and that the sent file is whole.`,
    );
  const measured = (clock.startOf(symbols) - clock.startOf(0)) / symbols;
  const unused = (length - to) / period;
  const short = first + symbols < 0.99 * sent.length - 2 * END_MARGIN - filter.design.after;
  return {
    samples: counts(outputs, train, symbols),
    postcursors: filters.map(({ design }) => design.postcursors),
    trainings,
    found: {
      samplesPerSymbol: measured,
      clockPpm: rounded(1e6 * (measured / samplesPerSymbol - 1)),
      firstSample: from,
      firstSymbol: pattern.indexOf(first),
      inverted,
      symbols,
      train,
      ffeTaps: filter.extra + clock.phases,
      dfeTaps: filter.design.feedback,
      ...viewsOf(clock, best, filter, training),
    },
    warnings: [
      clipped > CLIPPED.notable &&
        `The recording is clipped: ${percent(clipped)} of its samples are at the ends of its range, which may cause errors. Record it with a wider range.`,
      short &&
        unused < 1024 &&
        `The recording is cut short: it ends after ${first + symbols} of the ${sent.length} symbols sent.`,
      unused >= 1024 &&
        (short || first + symbols > sent.length) &&
        `The recording stops matching the symbols sent after ${symbols} of them, and its last ${length - to} samples are left out. If the link failed there, the BER does not show it.`,
    ].filter((warning) => warning !== false),
  };
}
