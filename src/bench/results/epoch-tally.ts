import { mean, rounded } from '../../base/numbers.js';
import { designLevels } from '../../link/design.js';
import { decisionRegions, type Regions } from '../../link/detector.js';
import { mutualInformation } from '../../link/information.js';
import { bitCount } from '../../link/mapping.js';
import { type Noise, varianceAt } from '../../link/noise.js';
import { pointInformation } from '../../link/points/information.js';
import type { PointPlan } from '../epoch.js';
import { type Layout, PAYLOAD } from '../frame.js';
import { detectorNoise, levelsOf } from '../prediction/prediction.js';
import { LOST, type Receiver, type Reception } from '../receiver/receiver.js';
import type { PointSamples } from './results.js';
import type { Counts } from './verdict.js';

const HISTOGRAM_BINS = 400;
const MARGIN_SIGMAS = 8;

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
  squaredBitErrors = 0;
  symbolErrors = 0;
  ledErrors = 0;
  readonly plan: PointPlan;
  /** The model behind the simulated BER. */
  readonly levels: Float64Array;
  readonly noise: Noise;
  readonly regions: Regions;
  private readonly leds: Uint8Array;
  private readonly sent: Float64Array;
  private readonly sums: Float64Array;
  private readonly bins: Float64Array;
  private readonly binStart: number;
  private readonly binWidth: number;

  constructor(
    readonly epoch: number,
    point: number,
    { epoch: { plans, calibration }, light, model }: Receiver,
  ) {
    this.plan = plans[point];
    const { design } = this.plan;
    this.levels = levelsOf(design, light[point], calibration.gains);
    this.noise = detectorNoise(model, mean(this.levels));
    this.regions = decisionRegions(this.levels, this.noise);
    this.leds = Uint8Array.from(design.symbols, ({ led }) => led);
    this.sent = new Float64Array(this.levels.length);
    this.sums = new Float64Array(this.levels.length);
    // Bin edges fall between the ADC's readings, or some bins would catch more readings than others.
    const { offset, adc } = calibration;
    const top = Math.max(...this.levels);
    const margin = MARGIN_SIGMAS * Math.sqrt(varianceAt(this.noise, top));
    const span = 1.1 * top + 2 * margin;
    this.binWidth = adc.step * Math.ceil(span / HISTOGRAM_BINS / adc.step);
    this.binStart = adc.step * (Math.floor((offset - margin) / adc.step) - 0.5) - offset;
    this.bins = new Float64Array(Math.ceil(span / this.binWidth));
  }

  /** @param weight −1 takes a frame back. */
  add(
    layout: Layout,
    labels: Uint16Array,
    { values, decided }: Pick<Reception, 'values' | 'decided'>,
    { shift, side, counts }: Confusion,
    weight: 1 | -1 = 1,
  ): void {
    const { sent, sums, bins, binStart, leds } = this;
    const perBin = 1 / this.binWidth;
    const lastBin = bins.length - 1;
    let arrived = 0;
    for (let i = 0, symbol = 0; i < layout.length; i++) {
      if (layout[i] !== PAYLOAD) continue;
      const label = labels[symbol++];
      const decision = decided[i];
      if (decision === LOST) continue;
      arrived += weight;
      sent[label] += weight;
      sums[label] += weight * values[i];
      bins[Math.max(0, Math.min(lastBin, ((values[i] - binStart) * perBin) | 0))] += weight;
      counts[(label >> shift) * side + (decision >> shift)] += weight;
      if (decision === label) continue;
      const wrong = bitCount(decision ^ label);
      this.symbolErrors += weight;
      this.bitErrors += weight * wrong;
      this.squaredBitErrors += weight * wrong * wrong;
      if (leds[decision] !== leds[label]) this.ledErrors += weight;
    }
    this.symbols += arrived;
  }

  /** The model's mutual information, for the levels that the codes really give. */
  information(): number {
    const { design } = this.plan;
    const symbols = design.symbols.map((symbol) => ({ ...symbol, intensity: this.levels[symbol.label] }));
    return mutualInformation({ ...design, gains: design.gains.map(() => 1), symbols }, this.noise)
      .information;
  }

  gmi(): number {
    return pointInformation(this.levels, { photodiodes: [this.noise] }).gmi;
  }

  samples(): PointSamples {
    return {
      epoch: this.epoch,
      leds: [...this.leds],
      sent: [...this.sent],
      askedLevels: Array.from(designLevels(this.plan.design), rounded),
      measuredLevels: Array.from(this.sums, (total, label) =>
        this.sent[label] ? rounded(total / this.sent[label]) : null,
      ),
      modelLevels: Array.from(this.levels, rounded),
      noise: this.noise,
      boundaries: Array.from(this.regions.bounds, rounded),
      histogram: { start: this.binStart, width: this.binWidth, counts: [...this.bins] },
    };
  }
}
