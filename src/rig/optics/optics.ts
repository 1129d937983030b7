import { InputError } from '../../base/errors.js';
import { clamp, dot, tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import type { Position } from '../../link/lambertian.js';
import { ADC_BITS } from '../adc-bits.js';
import type { RigConfig } from '../schema.js';
import { FrontEnd } from './front-end.js';
import { lampLight } from './lamp.js';
import { FULL_DRIVE, lightByCode } from './led-curve.js';
import { eachLed } from './scene.js';
import type { OpticsConfig } from './schema.js';
import { viewOf } from './view.js';

// Warming, drift and the scene are slow, and are brought up to date only this often.
const SLOW_STEP_SECONDS = 0.005;
// Experiments draw from the small stream numbers of the same seed.
const NOISE_STREAM = 2 ** 50;
const RANDOM_WORDS = 4;
// Stands for the lit LED's number while several are lit.
const SEVERAL = -1;

/** The light path of every virtual rig, from drive to ADC counts, in continuous time that never runs backwards. */
export class Optics {
  readonly maxCode: number;
  readonly maxSample: number;
  private readonly config: OpticsConfig;
  private readonly frontEnds: FrontEnd[];
  private readonly remembering: FrontEnd[];
  private readonly random: Random;
  private readonly curves: Float64Array[];
  private readonly driftPerSecond: number[];
  private readonly lamp?: (seconds: number) => number;
  private readonly sag: number;
  private readonly slowSwitch: number;
  private readonly carryOver: number;
  private readonly correlation: number;
  /** Whether a sample depends on the ones before it, through any of those three. */
  private readonly entangled: boolean;
  /** Whether anything changes as time passes, apart from the room's light. */
  private readonly changing: boolean;
  /** Per LED: warmth from 0 to 1, and drive-seconds since the last slow step. */
  private readonly warmth: Float64Array;
  private readonly load: Float64Array;
  private lit = 0;
  private fraction = 0;
  /** While several are lit: each LED's fractions of full drive, and of its full light. */
  private readonly fractions: Float64Array;
  private readonly lights: Float64Array;
  /** The light of the lit LED and of the one before it, as fractions of their full light. */
  private light = 0;
  private strayLight = 0;
  /** What the ADC last held, and the noise that the photodiodes share in this slot. */
  private held = 0;
  private sharedNoise = 0;
  /** The LED that was lit at the last sample. */
  private before = 0;
  private seconds = 0;
  private slowSeconds = 0;

  constructor({ name, leds, adc, photodiodes = 1, optics: config }: RigConfig, seed: number) {
    if (!config)
      throw new InputError(`${name}: a virtual board needs a rig with optics, such as emulated-uno.`);
    const maxSample = 2 ** ADC_BITS[adc] - 1;
    this.config = config;
    this.maxCode = 2 ** config.dacBits - 1;
    this.maxSample = maxSample;
    this.random = new Random(seed, NOISE_STREAM);
    const { curve = {}, dacBits, adcBits } = config;
    this.curves = eachLed(
      Array.isArray(curve) ? curve.map((own) => lightByCode(own, dacBits)) : lightByCode(curve, dacBits),
      leds,
    );
    this.driftPerSecond = eachLed(config.drift?.perSecond ?? 0, leds);
    this.lamp = config.flicker && lampLight(config.flicker);
    const adcStep = adcBits ? Math.max(1, (maxSample + 1) / 2 ** adcBits) : 1;
    this.frontEnds = tabulate(
      photodiodes,
      (photodiode) =>
        new FrontEnd(viewOf(config, photodiode), { photodiode, leds, maxSample, adcStep }, this.random),
    );
    this.remembering = this.frontEnds.filter(({ amplifier }) => amplifier.remembers);
    this.sag = config.sag ?? 0;
    this.slowSwitch = config.slowSwitch ?? 0;
    const { adcCarryOver = 0, correlation = 0 } = photodiodes > 1 ? config : {};
    this.carryOver = adcCarryOver;
    this.correlation = correlation;
    this.entangled = this.slowSwitch > 0 || adcCarryOver > 0 || correlation > 0;
    this.changing =
      Boolean(config.droop ?? config.drift) || config.changes.length + this.remembering.length > 0;
    this.warmth = new Float64Array(leds);
    this.load = new Float64Array(leds);
    this.fractions = new Float64Array(leds);
    this.lights = new Float64Array(leds);
    this.updateGains();
  }

  /** From this moment, lights one LED (from 1; 0 for none) at a fraction of full drive. */
  drive(led: number, fraction: number, seconds: number): void {
    this.advance(seconds);
    this.lit = led;
    this.fraction = fraction;
    this.updateLight();
  }

  /** From this moment, lights every LED at its own fraction of full drive. */
  driveEach(fractions: ArrayLike<number>, seconds: number): void {
    this.advance(seconds);
    this.lit = 0;
    for (let m = 0; m < this.fractions.length; m++) {
      this.fractions[m] = fractions[m];
      if (fractions[m] > 0) this.lit = this.lit === 0 ? m + 1 : SEVERAL;
    }
    this.fraction = this.lit > 0 ? fractions[this.lit - 1] : 0;
    this.updateLight();
  }

  /** The ADC's reading of a photodiode, from 0, at this moment. A slot samples each in turn. */
  sample(seconds: number, photodiode: number = 0): number {
    this.advance(seconds);
    const frontEnd = this.frontEnds[photodiode];
    const lamp = this.lamp ? this.lamp(seconds) : 0;
    // Kept short, since a simulated rig is a third slower once this no longer inlines.
    if (this.entangled) return this.sampleEntangled(photodiode, lamp);
    return frontEnd.digitise(frontEnd.read(seconds, this.levelAt(frontEnd), lamp, this.random.gaussian()));
  }

  /** Adds to a photodiode's samples so much of each LED's full light, as the ripple and lag of a filter do. */
  showRipple(shares: Float64Array, photodiode: number): void {
    const frontEnd = this.frontEnds[photodiode];
    frontEnd.ripple = dot(frontEnd.gains, shares);
  }

  moveTo(position: Position): void {
    for (const { scene } of this.frontEnds) scene.moveTo(position);
    this.updateGains();
  }

  saveState(): number[] {
    const { lit, fraction, frontEnds, seconds, slowSeconds } = this;
    return [
      lit,
      fraction,
      ...(lit === SEVERAL ? this.fractions : []),
      ...frontEnds.map(({ amplifier }) => amplifier.signal),
      seconds,
      slowSeconds,
      ...this.warmth,
      ...this.load,
      ...this.random.saveState(),
      // Logged states hold only what their rig needs, so those of a released rig stay as they are.
      ...(this.slowSwitch > 0 ? [this.before] : []),
      ...(this.carryOver > 0 ? [this.held] : []),
      ...frontEnds.flatMap(({ amplifier }) => amplifier.saveCoupling()),
      ...frontEnds.flatMap(({ excess }) => excess?.saveState() ?? []),
    ];
  }

  restoreState(state: number[]): void {
    const { frontEnds } = this;
    const rest = [...state];
    [this.lit, this.fraction] = rest.splice(0, 2);
    if (this.lit === SEVERAL) this.fractions.set(rest.splice(0, this.fractions.length));
    for (const { amplifier } of frontEnds) [amplifier.signal] = rest.splice(0, 1);
    [this.seconds, this.slowSeconds] = rest.splice(0, 2);
    this.warmth.set(rest.splice(0, this.warmth.length));
    this.load.set(rest.splice(0, this.load.length));
    this.random.restoreState(rest.splice(0, RANDOM_WORDS));
    if (this.slowSwitch > 0) [this.before] = rest.splice(0, 1);
    if (this.carryOver > 0) [this.held] = rest.splice(0, 1);
    for (const { amplifier } of frontEnds) amplifier.restoreCoupling(rest);
    for (const { excess } of frontEnds) excess?.restoreState(rest);
    this.updateLight();
    this.updateGains();
  }

  private correlatedNoise(photodiode: number): number {
    const { correlation, random } = this;
    if (photodiode === 0) this.sharedNoise = random.gaussian();
    return Math.sqrt(correlation) * this.sharedNoise + Math.sqrt(1 - correlation) * random.gaussian();
  }

  private sampleEntangled(photodiode: number, lamp: number): number {
    const frontEnd = this.frontEnds[photodiode];
    const noise = this.correlation > 0 ? this.correlatedNoise(photodiode) : this.random.gaussian();
    const reading = frontEnd.read(this.seconds, this.levelAt(frontEnd), lamp, noise);
    if (photodiode === this.frontEnds.length - 1) {
      this.before = this.lit;
      this.updateLight();
    }
    if (this.carryOver === 0) return frontEnd.digitise(reading);
    this.held = (1 - this.carryOver) * clamp(reading, 0, frontEnd.ceiling) + this.carryOver * this.held;
    return frontEnd.digitise(this.held);
  }

  private advance(seconds: number): void {
    const elapsed = seconds - this.seconds;
    this.seconds = seconds;
    if (this.changing) this.age(elapsed);
  }

  private age(elapsed: number): void {
    if (this.lit > 0) this.load[this.lit - 1] += this.fraction * elapsed;
    else if (this.lit === SEVERAL) this.loadEach(elapsed);
    if (this.remembering.length > 0) this.advanceAmplifiers(elapsed);
    if (this.seconds - this.slowSeconds >= SLOW_STEP_SECONDS) this.slowStep();
  }

  private loadEach(elapsed: number): void {
    const { load, fractions } = this;
    for (let m = 0; m < load.length; m++) load[m] += fractions[m] * elapsed;
  }

  private advanceAmplifiers(elapsed: number): void {
    const { remembering } = this;
    for (let n = 0; n < remembering.length; n++)
      remembering[n].amplifier.advance(this.levelAt(remembering[n]), elapsed);
  }

  private slowStep(): void {
    const elapsed = this.seconds - this.slowSeconds;
    this.slowSeconds = this.seconds;
    const approach = this.config.droop ? -Math.expm1(-elapsed / this.config.droop.seconds) : 0;
    for (let m = 0; m < this.load.length; m++) {
      this.warmth[m] += (this.load[m] / elapsed - this.warmth[m]) * approach;
      this.load[m] = 0;
    }
    const { droop, drift, changes } = this.config;
    if (droop || drift || changes.length > 0) this.updateGains();
  }

  private updateGains(): void {
    const { config } = this;
    const limit = config.drift?.limit ?? 0;
    const droop = config.droop?.fraction ?? 0;
    for (const { scene, gains } of this.frontEnds) {
      scene.advance(this.slowSeconds);
      for (let m = 0; m < gains.length; m++) {
        const drift = clamp(this.driftPerSecond[m] * this.slowSeconds, -limit, limit);
        gains[m] = scene.gains[m] * scene.shadow[m] * (1 + drift) * (1 - droop * this.warmth[m]);
      }
    }
  }

  private updateLight(): void {
    this.light = this.lit > 0 ? this.lightOf(this.lit, this.fraction) : 0;
    if (this.lit === SEVERAL) this.updateLights();
    if (this.slowSwitch > 0) this.divertLight();
  }

  /** An LED's own pull on the supply is part of its curve, so only the others' makes it sag. */
  private updateLights(): void {
    const { fractions, lights, sag } = this;
    let total = 0;
    for (let m = 0; m < lights.length; m++) {
      lights[m] = this.lightOf(m + 1, fractions[m]);
      total += fractions[m];
    }
    if (sag > 0) for (let m = 0; m < lights.length; m++) lights[m] /= 1 + sag * (total - fractions[m]);
  }

  private divertLight(): void {
    const { lit, before, fraction } = this;
    const astray = lit > 0 && before > 0 && before !== lit ? this.slowSwitch * fraction : 0;
    if (astray > 0) this.light = this.lightOf(lit, fraction - astray);
    this.strayLight = astray > 0 ? this.lightOf(before, astray) : 0;
  }

  /** The LEDs' light at a photodiode, in counts. */
  private levelAt({ gains }: FrontEnd): number {
    if (this.lit === SEVERAL) return this.summedLevel(gains);
    const level = this.lit > 0 ? gains[this.lit - 1] * this.light : 0;
    return this.strayLight > 0 ? level + gains[this.before - 1] * this.strayLight : level;
  }

  private summedLevel(gains: Float64Array): number {
    let level = 0;
    for (let m = 0; m < gains.length; m++) level += gains[m] * this.lights[m];
    return level;
  }

  private lightOf(led: number, fraction: number): number {
    return this.curves[led - 1][(fraction * FULL_DRIVE + 0.5) | 0];
  }
}
