import { rounded } from '../../base/numbers.js';
import { type Design, designLevels } from '../../link/design.js';
import { type Noise, varianceAt } from '../../link/noise.js';
import type { Calibration } from '../model/calibration.js';
import { type Layout, PAYLOAD } from '../model/frame.js';
import type { PhotodiodeSamples } from './results.js';

const HISTOGRAM_BINS = 400;
const MARGIN_SIGMAS = 8;

/** One photodiode's values under one design: their mean for each label, and their histogram. */
export class LevelTally {
  private readonly sums: Float64Array;
  private readonly bins: Float64Array;
  private readonly binStart: number;
  private readonly binWidth: number;

  /** @param levels With `noise`, the model behind the simulated BER. */
  constructor(
    readonly levels: Float64Array,
    readonly noise: Noise,
    calibration: Calibration,
  ) {
    this.sums = new Float64Array(levels.length);
    // Bin edges fall between the ADC's readings, or some bins would catch more readings than others.
    const { offset, adc } = calibration;
    const top = Math.max(...levels);
    const margin = MARGIN_SIGMAS * Math.sqrt(varianceAt(noise, top));
    const span = 1.1 * top + 2 * margin;
    this.binWidth = adc.step * Math.ceil(span / HISTOGRAM_BINS / adc.step);
    this.binStart = adc.step * (Math.floor((offset - margin) / adc.step) - 0.5) - offset;
    this.bins = new Float64Array(Math.ceil(span / this.binWidth));
  }

  /** Takes every `stride`th of the values, from the one numbered `first`. */
  add(
    layout: Layout,
    labels: Uint16Array,
    values: Float64Array,
    first: number,
    stride: number,
    weight: number,
  ): void {
    const { sums, bins, binStart } = this;
    const perBin = 1 / this.binWidth;
    const lastBin = bins.length - 1;
    for (let i = 0, symbol = 0; i < layout.length; i++) {
      if (layout[i] !== PAYLOAD) continue;
      const label = labels[symbol++];
      const value = values[first + i * stride];
      if (Number.isNaN(value)) continue;
      sums[label] += weight * value;
      bins[Math.max(0, Math.min(lastBin, ((value - binStart) * perBin) | 0))] += weight;
    }
  }

  /** @param sent How often each label was. */
  samples({ symbols }: Design, gains: number[], sent: Float64Array): PhotodiodeSamples {
    return {
      askedLevels: Array.from(designLevels({ gains, symbols }), rounded),
      measuredLevels: Array.from(this.sums, (total, label) =>
        sent[label] ? rounded(total / sent[label]) : null,
      ),
      modelLevels: Array.from(this.levels, rounded),
      noise: this.noise,
      histogram: { start: this.binStart, width: this.binWidth, counts: [...this.bins] },
    };
  }
}
