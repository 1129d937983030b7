/**
 * Turns each block's recording into one sample a slot, on the front end of `cabm analyse`. It works backwards in time, so
 * that the marker comes first. The first block's marker trains a linear FFE, which then stays as it is, with a gain of 1 for
 * steady light: so every block is on one scale. The timing loop is aided by the drives sent, but a slot is always read
 * with the timing of slots before it. Whatever lasts longer than the FFE, such as AC coupling, is left to the receiver.
 */

import { finished } from '../../base/generators.js';
import { clamp, mean, tabulate } from '../../base/numbers.js';
import type { Span } from '../../dsp/ffe.js';
import { addScaled } from '../../dsp/vectors.js';
import type { Numbers } from '../../files/arrays/array.js';
import type { Pile } from '../../waveform/clipping.js';
import type { Detector } from '../../waveform/equalise.js';
import { type Filter, latenessOf, track, train } from '../../waveform/equalise.js';
import { FULL_SCALE } from '../../waveform/front-end.js';
import { gainsOf, mixed, mixtureOf, summed } from '../../waveform/mixture.js';
import { BLOCK_SYMBOLS, SymbolClock } from '../../waveform/symbol-clock.js';
import type { Block, BlockPlan } from './block.js';
import { DARK_SLOTS, TAG_SLOTS, WAVEFORM_MAX_CODE } from './block.js';
import type { Heard } from './check-block.js';
import { checkBlock } from './check-block.js';
import { cutShortBy, whyNotFound } from './faults.js';
import type { WaveformConfig } from './schema.js';

// Darkness is at this share of the range, and the brightest LED adds up to this much. The rest is for sums and moves.
const SCALE = { dark: 1 / 4, swing: 1 / 8 };
// The time constants of the slow responses that the FFE is not trained on, and the lags that are its own, in slots.
const SLOW = { constants: [16, 64, 256, 1024, 4096], lags: 8 };
const MOST_REACH = 14;
// A photodiode with a lower SNR in the marker has too little light to train on.
const LEAST_SNR = 1;

/** One photodiode's way from the recording to counts. */
interface Path {
  filter: Filter;
  /** 1, or −1 where light lowers the recording. */
  sign: number;
  /** In the recording's units. */
  dark: number;
}

/** What the first block showed. */
export interface FirstBlock {
  unitsPerCount: number;
  clockPpm: number;
  ffeTaps: number;
  /** How many of the oscilloscope's steps the marker spans, at the photodiode that has fewest. */
  rangeSteps: number;
}

/**
 * Takes the slow responses out of a training's samples, by least squares. Time runs backwards in them. Each starts from
 * a state that the light before the marker left, and so has a free decay beside it.
 */
function withoutSlow(phases: Float64Array[], symbols: Float64Array): Float64Array[] {
  const near = tabulate(SLOW.lags + 3, (k) => symbols.map((_, i) => symbols[i + k - 2] ?? 0));
  const slow = SLOW.constants
    .filter((slots) => slots <= symbols.length)
    .flatMap((slots) => {
      const average = new Float64Array(symbols.length).fill(mean(symbols));
      for (let i = symbols.length - 2; i >= 0; i--)
        average[i] = average[i + 1] + (symbols[i + 1] - average[i + 1]) / slots;
      return [average, symbols.map((_, i) => Math.exp((i - symbols.length) / slots))];
    });
  return phases.map((phase) => {
    const [{ slopes }, rest] = [gainsOf(phase, [...slow, ...near]), phase.slice()];
    for (const [k, column] of slow.entries()) addScaled(rest, column, -slopes[k]);
    return rest;
  });
}

/** The drives of so many slots, backwards from the marker's end, mixed by some gains. */
function backwards({ codes, length }: Block, gains: number[], from: number, count: number): Float32Array {
  const pattern = new Float32Array(count);
  for (let i = 0; i < count; i++) {
    const at = (length - DARK_SLOTS - 1 - from - i) * gains.length;
    let total = 0;
    for (let m = 0; m < gains.length; m++) total += gains[m] * codes[at + m];
    pattern[i] = total / WAVEFORM_MAX_CODE;
  }
  return pattern;
}

/** A timing detector that knows every slot's drives. Under steady light there is nothing to time. */
function aidedBy(expected: Float32Array, trained: number): Detector {
  const due = new Float64Array(BLOCK_SYMBOLS);
  return {
    trained,
    measure(first, outputs, later) {
      due.fill(0).set(expected.subarray(first, first + due.length));
      return due.every((level) => level === due[0]) ? [0, 0] : latenessOf(outputs, later, due).lateness;
    },
  };
}

export class BlockReceiver {
  first?: FirstBlock;
  private paths?: Path[];
  private likely: Float32Array[] = [];

  constructor(
    private readonly plan: BlockPlan,
    private readonly config: WaveformConfig,
  ) {}

  /** Gives each photodiode's counts, slot by slot. It turns `channels` round. Throws `BadRecording`. */
  async receive(channels: Numbers[], block: Block, signal: AbortSignal): Promise<Uint16Array> {
    const { plan, config } = this;
    for (const channel of channels) channel.reverse();
    const { clock, gains, trainings } = this.find(channels, block);
    // Later blocks train only their clock, and so try no longer FFE.
    const linear = ({ before, feedback }: Span): boolean =>
      !this.paths && feedback === 0 && before <= MOST_REACH;
    const { filters: fresh, best } = await finished(train(clock, trainings, linear, withoutSlow), signal);
    const lit = fresh.map(({ design }, n) => n === best || design.snr > LEAST_SNR);
    const filters =
      this.paths?.map(({ filter }) => filter) ?? fresh.map((own, n) => (lit[n] ? own : fresh[best]));
    const from = plan.trainingSlots + TAG_SLOTS + DARK_SLOTS;
    const to = from + block.slots;
    const expected = backwards(block, gains[best], 0, to + DARK_SLOTS);
    const timing = { steering: best, detector: aidedBy(expected, plan.trainingSlots) };
    const equalised = await finished(track(clock, filters, timing, expected.length), signal);
    const heard: Heard = { channels, clock, from, to, best, expected, filters, ...equalised };
    const { rails, steps } = checkBlock(heard, block, plan, config.sendRate);

    this.likely = [Float32Array.from(trainings[best])];
    this.paths ??= filters.map((filter, n) => {
      const dark = new Float64Array(heard.outputs[n].subarray(to + MOST_REACH, to + DARK_SLOTS - MOST_REACH));
      return {
        filter,
        sign: lit[n] ? Math.sign(filter.gain) : 1,
        dark: (heard.zeros[n] + mean(dark)) / filter.gain,
      };
    });
    const swing = Math.max(...filters.map(({ gain }) => Math.abs(1 / gain)));
    this.first ??= {
      unitsPerCount: config.unitsPerCount ?? 2 ** Math.ceil(Math.log2(swing / (SCALE.swing * FULL_SCALE))),
      clockPpm: Math.round(1e6 * ((clock.startOf(to) - clock.startOf(0)) / to / plan.receiveSamples - 1)),
      ffeTaps: filters[best].extra + clock.phases,
      rangeSteps: Math.round(Math.min(FULL_SCALE, ...steps.filter((_, n) => lit[n]))),
    };
    return this.counts(heard, this.paths, this.first.unitsPerCount, rails);
  }

  /** A slot that met one of the instrument's rails reads as that rail, so that the receiver knows it for clipped. */
  private counts(
    { channels, clock, from, to, outputs, zeros }: Heard,
    paths: Path[],
    unitsPerCount: number,
    rails: Pile[][],
  ): Uint16Array {
    const samples = new Uint16Array((to - from) * paths.length);
    for (const [
      n,
      {
        filter: { gain },
        sign,
        dark,
      },
    ] of paths.entries()) {
      const countsOf = (units: number): number =>
        clamp(Math.round(SCALE.dark * FULL_SCALE + (sign * (units - dark)) / unitsPerCount), 0, FULL_SCALE);
      // Behind AC coupling, bright sums push darkness to the other rail.
      const [low, high] = [-sign, sign].map(
        (side) => rails[n].find(({ value }) => side * (value - dark) > 0)?.value,
      );
      const floor = low === undefined ? 0 : countsOf(low);
      const ceiling = high === undefined ? FULL_SCALE : countsOf(high);
      const [output, zero, railed] = [outputs[n], zeros[n], rails[n].length > 0];
      for (let slot = to - 1, at = n; slot >= from; slot--, at += paths.length) {
        const middle = railed && channels[n][Math.round(clock.startOf(slot) + this.plan.receiveSamples / 2)];
        if (middle === low) samples[at] = floor;
        else if (middle === high) samples[at] = ceiling;
        else samples[at] = clamp(countsOf((zero + output[slot]) / gain), floor, ceiling);
      }
    }
    return samples;
  }

  /** Finds the marker, which can lie only as far from the recording's end as leaves room for the block. */
  private find(
    channels: Numbers[],
    block: Block,
  ): { clock: SymbolClock; gains: number[][]; trainings: Float64Array[] } {
    const { plan } = this;
    const { leds, trainingSlots, receiveSamples } = plan;
    const each = tabulate(leds, (m) =>
      backwards(
        block,
        tabulate(leds, (k) => Number(k === m)),
        0,
        trainingSlots,
      ),
    );
    const reach = channels[0].length - (0.99 * block.slots - trainingSlots) * receiveSamples;
    const ends = channels.map((channel) => channel.subarray(0, Math.max(0, Math.ceil(reach))));
    const mixture =
      ends[0].length > trainingSlots * receiveSamples
        ? mixtureOf(ends, each, receiveSamples, trainingSlots, this.likely)
        : undefined;
    if (!mixture) {
      const size = Math.min(block.slots, trainingSlots);
      const head = backwards(
        block,
        each.map(() => 1),
        block.length - 2 * DARK_SLOTS - size,
        size,
      );
      throw whyNotFound(
        channels,
        { marker: summed(each), head, length: block.length },
        plan,
        this.config.receiveRate,
      );
    }
    const { gains, found } = mixture;
    const { origin, period, first } = found;
    const start = origin + trainingSlots * Math.floor(first / trainingSlots) * period;
    if (start < -2 * period) throw cutShortBy(-start / period, 'ends');
    return {
      clock: new SymbolClock(channels, { origin: start, period }),
      gains,
      trainings: gains.map((own) => Float64Array.from(mixed(each, own))),
    };
  }
}
