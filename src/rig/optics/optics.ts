import { InputError } from '../../base/errors.js';
import { clamp } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import type { Position } from '../../link/lambertian.js';
import { ADC_BITS, type RigConfig } from '../schema.js';
import { Amplifier } from './amplifier.js';
import { ExcessNoise } from './excess-noise.js';
import { daylightOf, interferenceOf } from './interference.js';
import { lampLight } from './lamp.js';
import { FULL_DRIVE, lightByCode } from './led-curve.js';
import { eachLed, Scene } from './scene.js';
import type { OpticsConfig } from './schema.js';

// Warming, drift and the scene are slow, and are brought up to date only this often.
const SLOW_STEP_SECONDS = 0.005;
// Experiments draw from the small stream numbers of the same seed.
const NOISE_STREAM = 2 ** 50;
const RANDOM_WORDS = 4;

/** The light path of every virtual rig, from drive to ADC counts, in continuous time that never runs backwards. */
export class Optics {
  readonly maxCode: number;
  readonly maxSample: number;
  private readonly config: OpticsConfig;
  private readonly scene: Scene;
  private readonly random: Random;
  private readonly curves: Float64Array[];
  private readonly driftPerSecond: number[];
  private readonly lamp?: (seconds: number) => number;
  private readonly daylight?: (seconds: number) => number;
  private readonly interference?: (seconds: number) => number;
  private readonly amplifier: Amplifier;
  private readonly excess?: ExcessNoise;
  private readonly polarity: number;
  private readonly slowSwitch: number;
  private readonly adcStep: number;
  private readonly ceiling: number;
  private readonly varsigmaSquared: number;
  /** Per LED: counts at full drive now, warmth from 0 to 1, and drive-seconds since the last slow step. */
  private readonly gains: Float64Array;
  private readonly warmth: Float64Array;
  private readonly load: Float64Array;
  private lit = 0;
  private fraction = 0;
  private level = 0;
  /** The LED that was lit at the last sample. */
  private before = 0;
  private seconds = 0;
  private slowSeconds = 0;

  constructor({ name, leds, adc, optics: config }: RigConfig, seed: number) {
    if (!config)
      throw new InputError(`${name}: a virtual board needs a rig with optics, such as emulated-uno.`);
    const maxSample = 2 ** ADC_BITS[adc] - 1;
    this.config = config;
    this.maxCode = 2 ** config.dacBits - 1;
    this.maxSample = maxSample;
    this.scene = new Scene(config, leds, maxSample);
    this.random = new Random(seed, NOISE_STREAM);
    const { curve = {}, dacBits, adcBits } = config;
    this.curves = eachLed(
      Array.isArray(curve) ? curve.map((own) => lightByCode(own, dacBits)) : lightByCode(curve, dacBits),
      leds,
    );
    this.driftPerSecond = eachLed(config.drift?.perSecond ?? 0, leds);
    this.lamp = config.flicker && lampLight(config.flicker);
    this.adcStep = adcBits ? Math.max(1, (maxSample + 1) / 2 ** adcBits) : 1;
    this.ceiling = Math.min(Math.round(config.saturation ?? maxSample), maxSample + 1 - this.adcStep);
    this.daylight = daylightOf(config);
    this.interference = interferenceOf(config);
    this.amplifier = new Amplifier(config);
    if (ExcessNoise.neededBy(config)) this.excess = new ExcessNoise(config, this.random, maxSample);
    this.polarity = config.inverted ? -1 : 1;
    this.slowSwitch = config.slowSwitch ?? 0;
    this.varsigmaSquared = config.varsigma ** 2;
    this.gains = new Float64Array(leds);
    this.warmth = new Float64Array(leds);
    this.load = new Float64Array(leds);
    this.updateGains();
  }

  /** From this moment, lights one LED (from 1; 0 for none) at a fraction of full drive. */
  drive(led: number, fraction: number, seconds: number): void {
    this.advance(seconds);
    this.lit = led;
    this.fraction = fraction;
    this.updateLevel();
  }

  /** The ADC's reading at this moment. */
  sample(seconds: number): number {
    this.advance(seconds);
    const { scene, adcStep, amplifier, polarity } = this;
    const signal = amplifier.light(this.level);
    let room = scene.ambient + (this.lamp ? scene.flickerAmplitude * this.lamp(seconds) : 0);
    if (this.daylight) room += this.daylight(seconds);
    if (this.interference) room += this.interference(seconds);
    const noise = scene.sigma * Math.sqrt(1 + this.varsigmaSquared * signal) * this.random.gaussian();
    let reading = this.config.offset + polarity * amplifier.unblocked(room) + polarity * signal + noise;
    if (this.excess) reading = this.excess.spoil(reading, seconds);
    if (this.slowSwitch > 0) {
      this.before = this.lit;
      this.updateLevel();
    }
    return clamp(Math.floor(reading / adcStep + 0.5) * adcStep, 0, this.ceiling);
  }

  moveTo(position: Position): void {
    this.scene.moveTo(position);
    this.updateGains();
  }

  saveState(): number[] {
    const { lit, fraction, amplifier, seconds, slowSeconds } = this;
    return [
      lit,
      fraction,
      amplifier.signal,
      seconds,
      slowSeconds,
      ...this.warmth,
      ...this.load,
      ...this.random.saveState(),
      // Logged states hold only what their rig needs, so those of a released rig stay as they are.
      ...(this.slowSwitch > 0 ? [this.before] : []),
      ...amplifier.saveCoupling(),
      ...(this.excess?.saveState() ?? []),
    ];
  }

  restoreState(state: number[]): void {
    const rest = [...state];
    [this.lit, this.fraction, this.amplifier.signal, this.seconds, this.slowSeconds] = rest.splice(0, 5);
    this.warmth.set(rest.splice(0, this.warmth.length));
    this.load.set(rest.splice(0, this.load.length));
    this.random.restoreState(rest.splice(0, RANDOM_WORDS));
    if (this.slowSwitch > 0) [this.before] = rest.splice(0, 1);
    this.amplifier.restoreCoupling(rest);
    this.excess?.restoreState(rest);
    this.updateGains();
  }

  private advance(seconds: number): void {
    const elapsed = seconds - this.seconds;
    this.seconds = seconds;
    if (this.lit > 0) this.load[this.lit - 1] += this.fraction * elapsed;
    this.amplifier.advance(this.level, elapsed);
    if (seconds - this.slowSeconds >= SLOW_STEP_SECONDS) this.slowStep();
  }

  private slowStep(): void {
    const elapsed = this.seconds - this.slowSeconds;
    this.slowSeconds = this.seconds;
    const approach = this.config.droop ? -Math.expm1(-elapsed / this.config.droop.seconds) : 0;
    for (let m = 0; m < this.load.length; m++) {
      this.warmth[m] += (this.load[m] / elapsed - this.warmth[m]) * approach;
      this.load[m] = 0;
    }
    this.updateGains();
  }

  private updateGains(): void {
    const { scene, config } = this;
    scene.advance(this.slowSeconds);
    const limit = config.drift?.limit ?? 0;
    const droop = config.droop?.fraction ?? 0;
    for (let m = 0; m < this.gains.length; m++) {
      const drift = clamp(this.driftPerSecond[m] * this.slowSeconds, -limit, limit);
      this.gains[m] = scene.gains[m] * scene.shadow[m] * (1 + drift) * (1 - droop * this.warmth[m]);
    }
    this.updateLevel();
  }

  private updateLevel(): void {
    const { lit, before, fraction, slowSwitch } = this;
    const astray = lit > 0 && before > 0 && before !== lit ? slowSwitch * fraction : 0;
    this.level = this.lightOf(lit, fraction - astray) + (astray > 0 ? this.lightOf(before, astray) : 0);
  }

  private lightOf(led: number, fraction: number): number {
    return led > 0 ? this.gains[led - 1] * this.curves[led - 1][(fraction * FULL_DRIVE + 0.5) | 0] : 0;
  }
}
