import { clamp } from '../../base/numbers.js';
import type { Random } from '../../base/random.js';
import { Amplifier } from './amplifier.js';
import { ExcessNoise } from './excess-noise.js';
import { type Wave, wavesAt, wavesOf } from './interference.js';
import { Scene } from './scene.js';
import type { OpticsView } from './view.js';

/** One photodiode and its amplifier: from the light that reaches it to the voltage at the ADC, in counts. */
export class FrontEnd {
  readonly scene: Scene;
  readonly amplifier: Amplifier;
  readonly excess?: ExcessNoise;
  /** For each LED, counts at full drive now. */
  readonly gains: Float64Array;
  /** Counts that a filter on the board adds to the light. */
  ripple = 0;
  /** The reading at which it clips. */
  readonly ceiling: number;
  private readonly waves: Wave[];
  private readonly adcStep: number;
  private readonly offset: number;
  private readonly polarity: number;
  private readonly varsigmaSquared: number;

  constructor(
    view: OpticsView,
    { photodiode, leds, maxSample, adcStep }: Record<'photodiode' | 'leds' | 'maxSample' | 'adcStep', number>,
    random: Random,
  ) {
    this.scene = new Scene(view, leds, photodiode, maxSample);
    this.amplifier = new Amplifier(view);
    this.excess = ExcessNoise.neededBy(view) ? new ExcessNoise(view, random, maxSample) : undefined;
    this.gains = new Float64Array(leds);
    this.ceiling = Math.min(Math.round(view.saturation ?? maxSample), maxSample + 1 - adcStep);
    this.waves = wavesOf(view);
    this.adcStep = adcStep;
    this.offset = view.offset;
    this.polarity = view.inverted ? -1 : 1;
    this.varsigmaSquared = view.varsigma ** 2;
  }

  /** Its output at this moment, given the LEDs' light, the lamp's for an amplitude of 1, and noise for a σ of 1. */
  read(seconds: number, level: number, lamp: number, unitNoise: number): number {
    const { scene, amplifier, polarity } = this;
    const signal = amplifier.light(level);
    let room = scene.ambient + scene.flickerAmplitude * lamp;
    if (this.waves.length > 0) room += wavesAt(this.waves, seconds);
    const { varsigmaSquared } = this;
    const noise =
      (varsigmaSquared > 0 ? scene.sigma * Math.sqrt(1 + varsigmaSquared * signal) : scene.sigma) * unitNoise;
    const reading =
      this.offset + polarity * amplifier.unblocked(room) + polarity * (signal + this.ripple) + noise;
    return this.excess ? this.excess.spoil(reading, seconds) : reading;
  }

  digitise(reading: number): number {
    const { adcStep } = this;
    return clamp(
      adcStep === 1 ? Math.floor(reading + 0.5) : Math.floor(reading / adcStep + 0.5) * adcStep,
      0,
      this.ceiling,
    );
  }
}
