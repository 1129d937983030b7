import { rounded } from '../../base/numbers.js';
import { decisionRegions, type Regions } from '../../link/detector.js';
import { mutualInformation } from '../../link/information.js';
import { bitCount, liveLeds } from '../../link/mapping.js';
import type { ReceiverNoise } from '../../link/noise.js';
import { pointInformation, type Rates } from '../../link/points/information.js';
import type { PointPlan } from '../model/epoch.js';
import { DARK, type Layout, PAYLOAD } from '../model/frame.js';
import { idealBer } from '../prediction/ber.js';
import type { Demodulator } from '../receiver/demodulator.js';
import { interleaved, levelsOf, noiseAmong } from '../receiver/link-model.js';
import { LOST, type Reception } from '../receiver/reception.js';
import { type Emission, lightMeter } from './emission.js';
import { LevelTally } from './level-tally.js';
import { snrOf } from './measures/snr.js';
import type { PointSamples } from './results.js';
import type { Counts } from './verdict.js';

const BURST_SYMBOLS = 8;

/** Confusion counts, by sent and then decided label, each shifted right. */
export interface Confusion {
  shift: number;
  side: number;
  counts: Float64Array;
}

/** Compares one point's decisions with what was sent, under one design. */
export class EpochTally implements Counts {
  symbols = 0;
  bitErrors = 0;
  /** Sums of each symbol's bit errors squared, and times those of the symbols shortly before it. */
  private squares = 0;
  private neighbours = 0;
  symbolErrors = 0;
  ledErrors = 0;
  readonly plan: PointPlan;
  /** The model behind the simulated BER. `levels` has N for each label, and `regions` are there if N is 1. */
  readonly levels: Float64Array;
  readonly noise: ReceiverNoise;
  readonly regions?: Regions;
  readonly branches: LevelTally[];
  /** By label: a number for the set of LEDs that it lights. */
  private readonly leds: Uint16Array;
  private readonly sent: Float64Array;
  private readonly roles = new Float64Array(DARK + 1);
  private readonly meter: ReturnType<typeof lightMeter>;
  /** The ratio, and not decibels. */
  readonly snr: number;
  /** The model's figures, once they have been worked out. */
  ideal?: number;
  rates?: Rates;

  constructor(
    readonly epoch: number,
    point: number,
    private readonly receiver: Demodulator,
    private readonly bursts: boolean,
  ) {
    const { branches, model } = receiver;
    this.plan = receiver.epoch.plans[point];
    const { design } = this.plan;
    const levels = branches.map((branch) =>
      levelsOf(design, branch.light[point], branch.model.calibration.gains),
    );
    this.levels = interleaved(levels);
    this.noise = noiseAmong(levels, model);
    const { photodiodes } = this.noise;
    if (branches.length === 1) this.regions = decisionRegions(this.levels, photodiodes[0]);
    this.branches = branches.map(
      (branch, n) => new LevelTally(levels[n], photodiodes[n], branch.model.calibration),
    );
    const sets = design.symbols.map(({ led, intensities = [] }) => led ?? liveLeds(intensities).join());
    this.leds = Uint16Array.from(sets, (set) => sets.indexOf(set));
    this.sent = new Float64Array(this.leds.length);
    this.meter = lightMeter(this.plan, receiver.epoch, model.maxCode);
    this.snr = snrOf(
      levels.map((modelLevels, n) => ({
        modelLevels: Array.from(modelLevels, rounded),
        noise: photodiodes[n],
      })),
    );
  }

  /** A DFE errs in bursts, which widen the interval as errors that share a symbol do. */
  get squaredBitErrors(): number {
    const byChance = (BURST_SYMBOLS * this.bitErrors ** 2) / (this.symbols || 1);
    return this.squares + 2 * Math.max(0, this.neighbours - byChance);
  }

  get emission(): Emission {
    return this.meter({ labels: this.sent, roles: this.roles });
  }

  get idealBer(): number {
    this.ideal ??= idealBer(this.plan.design, this.receiver.epoch.calibration);
    return this.ideal;
  }

  /** @param weight −1 takes a frame back. */
  add(
    layout: Layout,
    labels: Uint16Array,
    { values, decided }: Pick<Reception, 'values' | 'decided'>,
    { shift, side, counts }: Confusion,
    weight: 1 | -1 = 1,
  ): void {
    const { sent, roles, leds, branches } = this;
    roles[PAYLOAD] += weight * labels.length;
    for (let n = 0; n < branches.length; n++)
      branches[n].add(layout, labels, values, n, branches.length, weight);
    let arrived = 0;
    const recent: number[] = [];
    for (let i = 0, symbol = 0; i < layout.length; i++) {
      if (layout[i] !== PAYLOAD) {
        roles[layout[i]] += weight;
        continue;
      }
      const label = labels[symbol++];
      const decision = decided[i];
      if (decision === LOST) continue;
      arrived += weight;
      sent[label] += weight;
      counts[(label >> shift) * side + (decision >> shift)] += weight;
      if (decision === label) continue;
      const wrong = bitCount(decision ^ label);
      this.symbolErrors += weight;
      this.bitErrors += weight * wrong;
      this.squares += weight * wrong * wrong;
      if (this.bursts) {
        for (let k = recent.length - 2; k >= 0 && recent[k] >= symbol - BURST_SYMBOLS; k -= 2)
          this.neighbours += weight * wrong * recent[k + 1];
        recent.push(symbol, wrong);
      }
      if (leds[decision] !== leds[label]) this.ledErrors += weight;
    }
    this.symbols += arrived;
  }

  /** The model's mutual information, for the levels that the codes really give. */
  information(): number {
    const { design } = this.plan;
    if (!this.regions) return this.modelRates().information;
    const symbols = design.symbols.map((symbol) => ({
      ...symbol,
      led: symbol.led ?? 1,
      intensity: this.levels[symbol.label],
    }));
    return mutualInformation(
      { ...design, gains: design.gains.map(() => 1), symbols },
      this.noise.photodiodes[0],
    ).information;
  }

  gmi(): number {
    return this.modelRates().gmi;
  }

  private modelRates(): Rates {
    this.rates ??= pointInformation(this.levels, this.noise);
    return this.rates;
  }

  samples(): PointSamples {
    const { design } = this.plan;
    const { branches } = this.receiver;
    const several = this.receiver.epoch.calibration.photodiodes !== undefined;
    const each = branches.map(({ model }, n) =>
      this.branches[n].samples(design, several ? model.calibration.gains : design.gains, this.sent),
    );
    return {
      epoch: this.epoch,
      leds: design.symbols.map(({ led }) => led ?? 0),
      sent: [...this.sent],
      ...each[0],
      boundaries: Array.from(this.regions?.bounds ?? [], rounded),
      ...(branches.length > 1 && {
        photodiodes: each.map((own, n) => ({ photodiode: branches[n].photodiode + 1, ...own })),
      }),
    };
  }
}
