import { sum } from '../../base/numbers.js';
import type { RigInfo } from '../../rig/rig.js';
import type { Prediction } from '../model/epoch.js';
import { type Frame, type Layout, PAYLOAD } from '../model/frame.js';
import type { Point, RunSettings } from '../model/settings.js';
import type { Demodulator } from '../receiver/demodulator.js';
import type { Reception } from '../receiver/reception.js';
import { type Confusion, EpochTally } from './epoch-tally.js';
import { designMeasures, UNMEASURED } from './measures/measures.js';
import { type Observed, observe, observedFrames } from './measures/observed.js';
import type { PointResult } from './results.js';
import { Thinned } from './thinned.js';
import { type Counts, compare, type Judge, totalCounts } from './verdict.js';

/** A frame held whole, for the estimates that need more than running sums. */
export interface KeptFrame extends Omit<Reception, 'decided' | 'weighed'> {
  layout: Layout;
  labels: Uint16Array;
  samples: Uint16Array;
  tally: EpochTally;
  receiver: Demodulator;
  point: number;
}

export interface SampledFrame {
  frame: KeptFrame;
  /** How many of the point's frames it stands for. */
  weight: number;
  /** Whether it is the point's frame with the most errors. */
  worst?: boolean;
}

const CONFUSION_BITS = 6;
const SCATTER_SYMBOLS = 800;

/** All that is counted for one scheme at one power. */
export class PointTally {
  readonly kept: Thinned<KeptFrame>;
  /** More frames than are kept whole, for the measures. */
  readonly observed: Thinned<Observed>;
  private readonly tallies: EpochTally[] = [];
  private readonly confusion: Confusion;
  private cached?: PointResult;
  private worst?: { frame: KeptFrame; bitErrors: number };
  symbols = 0;
  bitErrors = 0;
  /** What was set apart, and is not in the counts above. */
  readonly outage = { frames: 0, symbols: 0, bitErrors: 0 };

  constructor(
    private readonly point: Point,
    private readonly settings: RunSettings,
    keptFrames: number,
    private readonly info: RigInfo,
    private readonly rules: Judge,
  ) {
    const { bits } = settings;
    this.kept = new Thinned(keptFrames);
    this.observed = new Thinned(observedFrames(settings, info, false));
    const shift = Math.max(0, bits - CONFUSION_BITS);
    const side = 2 ** (bits - shift);
    this.confusion = { shift, side, counts: new Float64Array(side * side) };
  }

  /** The tally of the latest design that carried symbols. */
  get latest(): EpochTally {
    return this.tallies.findLast(({ symbols }) => symbols > 0) ?? this.tallies[this.tallies.length - 1];
  }

  /** That of the present epoch. */
  get newest(): EpochTally {
    return this.tallies[this.tallies.length - 1];
  }

  beginEpoch(epoch: number, index: number, receiver: Demodulator): void {
    if (this.tallies.at(-1)?.symbols === 0) this.tallies.pop();
    this.observed.capacity = observedFrames(this.settings, this.info, receiver.dfe !== undefined);
    this.tallies.push(
      new EpochTally(epoch, index, receiver, this.rules.allowsForBursts && receiver.dfe !== undefined),
    );
    this.cached = undefined;
  }

  /** The symbols of a frame of the present epoch. */
  observe(frame: Frame, layout: Layout, reception: Reception): Observed {
    return observe(frame, layout, reception, this.newest.noise);
  }

  add(played: Frame, layout: Layout, reception: Reception, receiver: Demodulator): void {
    const { labels, samples, point } = played;
    const tally = this.newest;
    const { symbols, bitErrors } = tally;
    tally.add(layout, labels, reception, this.confusion);
    this.symbols += tally.symbols - symbols;
    this.bitErrors += tally.bitErrors - bitErrors;
    let frame: KeptFrame | undefined;
    const keep = (): KeptFrame => {
      const { decided: _decided, weighed: _weighed, times, values, variances, ...rest } = reception;
      const copies = {
        times: times.slice(),
        values: values.slice(),
        variances: variances?.slice(),
        layout: layout.slice(),
      };
      return { ...rest, ...copies, labels, samples, tally, receiver, point };
    };
    this.kept.offer(() => (frame = keep()));
    this.observed.offer(() => this.observe(played, layout, reception));
    const errors = tally.bitErrors - bitErrors;
    if (errors > (this.worst?.bitErrors ?? 0)) this.worst = { frame: frame ?? keep(), bitErrors: errors };
    this.cached = undefined;
  }

  /** Adds a frame, and gives a way to move it to the outage. Later frames must be moved first. */
  addOnTrial(frame: Frame, layout: Layout, reception: Reception, receiver: Demodulator): () => void {
    const { symbols, bitErrors, worst, outage } = this;
    const tally = this.newest;
    const copy = { values: reception.values.slice(), decided: reception.decided.slice() };
    this.add(frame, layout, reception, receiver);
    return () => {
      tally.add(layout, frame.labels, copy, this.confusion, -1);
      outage.frames++;
      outage.symbols += this.symbols - symbols;
      outage.bitErrors += this.bitErrors - bitErrors;
      [this.symbols, this.bitErrors, this.worst] = [symbols, bitErrors, worst];
      this.kept.drop(({ labels }) => labels === frame.labels);
      this.observed.drop((one) => one.frame === frame.number);
      this.cached = undefined;
    };
  }

  counts(): Counts {
    return totalCounts(this.tallies);
  }

  /** The kept frames and the worst one, as a single upset may hold most of a point's errors. */
  sampledFrames(): SampledFrame[] {
    const { items, stride } = this.kept;
    const worst = this.worst?.frame;
    const ordinary = items.filter((frame) => frame !== worst).map((frame) => ({ frame, weight: stride }));
    return worst ? [...ordinary, { frame: worst, weight: 1, worst: true }] : ordinary;
  }

  /** A figure of the model, averaged over the designs by the symbols that each carried. */
  modelled(figure: (tally: EpochTally) => number): number {
    const used = this.tallies.filter(({ symbols }) => symbols > 0);
    return used.length > 1
      ? sum(used.map((tally) => tally.symbols * figure(tally))) / this.symbols
      : figure(this.latest);
  }

  prediction(): Prediction {
    const mean = (key: keyof Prediction): number => this.modelled(({ plan }) => plan.prediction[key] ?? 0);
    return {
      ber: mean('ber'),
      low: mean('low'),
      high: mean('high'),
      unseen: mean('unseen'),
      unclippedBer: mean('unclippedBer'),
    };
  }

  /** Some symbols of the latest design: the label, and then each photodiode's value. */
  scatter(): number[][] {
    const { latest } = this;
    const size = latest.branches.length;
    const rows: number[][] = [];
    for (const frame of this.kept.items.filter(({ tally }) => tally === latest)) {
      eachSymbol(frame, (label, slot) => {
        if (rows.length < SCATTER_SYMBOLS)
          rows.push([
            label,
            ...Array.from(
              frame.values.subarray(slot * size, (slot + 1) * size),
              (value) => Math.round(10 * value) / 10,
            ),
          ]);
      });
    }
    return rows;
  }

  result(): PointResult {
    this.cached ??= this.summarise();
    return this.cached;
  }

  private summarise(): PointResult {
    const { settings, tallies, latest, outage } = this;
    const total = this.counts();
    const { symbolErrors } = total;
    const ledErrors = sum(tallies.map((tally) => tally.ledErrors));
    const allBits = (total.symbols + outage.symbols) * settings.bits;
    const overallBer = allBits > 0 ? (total.bitErrors + outage.bitErrors) / allBits : null;
    const { shift, side, counts } = this.confusion;
    const cells: [number, number, number][] = [];
    counts.forEach((count, cell) => {
      if (count > 0) cells.push([Math.floor(cell / side), cell % side, count]);
    });
    const samples = latest.samples();
    return {
      ...this.point,
      ...compare(total, this.prediction(), settings, this.rules.verdictOf),
      idealBer: this.modelled(({ idealBer }) => idealBer),
      meanIntensity: latest.plan.design.meanIntensity,
      peakIntensity: latest.plan.design.peakIntensity,
      emittedPower: this.modelled(({ emission }) => emission.emittedPower),
      emittedPeak: Math.max(
        ...tallies.map((tally) => (tally.symbols > 0 || tally === latest ? tally.emission.emittedPeak : 0)),
      ),
      symbolErrors,
      ledErrors,
      levelErrors: symbolErrors - ledErrors,
      information: null,
      simulatedInformation: null,
      ...designMeasures(
        this.modelled(({ snr }) => snr),
        settings,
        this.info,
      ),
      ...UNMEASURED,
      confusion: { labelsPerCell: 2 ** shift, counts: cells },
      epochs: tallies
        .filter((tally) => tally.symbols > 0)
        .map((tally) => ({
          epoch: tally.epoch,
          ...compare(tally, tally.plan.prediction, settings, this.rules.verdictOf),
        })),
      samples,
      ...(outage.frames > 0 && { outage: { ...outage, overallBer } }),
    };
  }
}

/** Calls `visit` for each symbol of a kept frame that arrived, with its slot. */
export function eachSymbol(
  { layout, labels, values }: KeptFrame,
  visit: (label: number, slot: number) => void,
): void {
  const size = values.length / layout.length;
  for (let slot = 0, symbol = 0; slot < layout.length; slot++) {
    if (layout[slot] !== PAYLOAD) continue;
    if (!Number.isNaN(values[slot * size])) visit(labels[symbol], slot);
    symbol++;
  }
}

/** MATLAB reads a list as an array of structs only if all have the same keys, in the same order. */
export function withSameKeys(points: PointResult[]): PointResult[] {
  if (!points.some(({ outage }) => outage)) return points;
  return points.map(({ outage, ...point }) => ({
    ...point,
    outage: outage ?? { frames: 0, symbols: 0, bitErrors: 0, overallBer: point.measuredBer },
  }));
}
