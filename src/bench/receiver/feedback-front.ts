import { mean, tabulate } from '../../base/numbers.js';
import { centre } from '../../dsp/moments.js';
import { type Noise, varianceAt } from '../../link/noise.js';
import { namedLines } from '../flaws/list.js';
import type { Calibration } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import { DARK, frameSlots } from '../model/frame.js';
import { Follower } from './follower.js';
import type { FrameSlots, Front } from './front.js';
import { GainTracker, type PilotReading } from './gain-tracker.js';
import { LineTracker, type Misses } from './line-tracker.js';
import { detectorNoise } from './link-model.js';

/** What a pass over the frame saw at one pilot. */
interface PilotMiss {
  slot: number;
  /** Its LED from 1, or 0. */
  led: number;
  miss: number;
  baseline: number;
  /** The baseline's variance, and how much of a change in the pilot's light its sample would show. */
  doubt: number;
  response: number;
}

// A pilot that came while the baseline was this many times less sure than a sample teaches nothing.
const UNSURE = 8;
// A frame is decided again if its own pilots moved the model by this share of the noise's variance.
const WORTH_A_PASS = 0.01;

/** One photodiode's part in a receiver that feeds its decisions back. */
export class FeedbackFront implements Front {
  readonly gains: GainTracker;
  readonly follower: Follower;
  readonly noise: Noise;
  ambient: number;
  /** By slot: the sample less the offset and every periodic wave, and the variance that those waves leave. */
  rest: Float64Array = new Float64Array();
  doubts: Float64Array = new Float64Array();
  /** By slot: 1 at the ADC's ceiling, and −1 at its floor. */
  rails: Int8Array = new Int8Array();
  /** With compensation off: what each flaw added to each sample. */
  untreated?: Map<Cause, Float64Array>;
  private readonly lines: { name: Cause; tracker: LineTracker }[];
  private slots!: FrameSlots;
  /** By LED from 1: the variance of a pilot that follows a wrong decision. A dark one follows a pilot, and has none. */
  private readonly disorders: number[];
  private pilots: PilotMiss[] = [];

  constructor(
    readonly calibration: Calibration,
    private readonly pilotDrives: number[],
    slotSeconds: number,
    trusting: boolean,
    private readonly compensation: boolean,
  ) {
    const blockSeconds = frameSlots(slotSeconds) * slotSeconds;
    this.noise = detectorNoise({ calibration, compensation: true, feedback: true });
    this.gains = new GainTracker(calibration, pilotDrives, this.noise, blockSeconds, trusting);
    this.follower = new Follower(calibration, this.noise.variance);
    this.lines = namedLines(calibration).map(({ name, line }) => ({
      name,
      tracker: new LineTracker(line, blockSeconds),
    }));
    this.ambient = calibration.offset;
    this.disorders = [0, ...pilotDrives.map((drive) => (this.follower.disorder(drive) / 2) ** 2)];
  }

  get flickerRms(): number {
    return Math.hypot(...this.lines.map(({ name, tracker }) => (name === 'flicker' ? tracker.rms : 0)));
  }

  get pilotNoise(): Noise {
    return this.noise;
  }

  /** @param seconds The middle of the frame. */
  begin(slots: FrameSlots, seconds: number): void {
    const { samples } = slots;
    const { length } = samples;
    const { adc } = this.calibration;
    this.slots = slots;
    if (this.rest.length !== length) {
      [this.rest, this.doubts] = tabulate(2, () => new Float64Array(length));
      this.rails = new Int8Array(length);
    }
    for (let i = 0; i < length; i++)
      this.rails[i] = samples[i] >= adc.max ? 1 : samples[i] <= adc.min ? -1 : 0;
    for (const { tracker } of this.lines) tracker.advance(seconds);
  }

  /** Makes ready for one pass over the frame. */
  prepare(): void {
    const { rest, doubts, follower } = this;
    const { samples, times } = this.slots;
    const { offset, wander } = this.calibration;
    for (let i = 0; i < rest.length; i++) rest[i] = samples[i] - offset;
    doubts.fill(0);
    this.pilots = [];
    const names: Cause[] = [
      ...follower.names,
      ...this.lines.map(({ name }) => name),
      ...(wander ? ['wander' as const] : []),
    ];
    this.untreated = this.compensation
      ? undefined
      : new Map(names.map((name) => [name, new Float64Array(rest.length)]));
    for (const { name, tracker } of this.lines) {
      const part = this.untreated?.get(name);
      for (let i = 0; part && i < rest.length; i++) part[i] += rest[i];
      tracker.cancel({ times, values: rest }, doubts);
      for (let i = 0; part && i < rest.length; i++) part[i] -= rest[i];
    }
  }

  /** How far a sample is from a value. One at a rail may have been anywhere beyond it. */
  missOf(slot: number, expected: number): number {
    const miss = this.rest[slot] - expected;
    return miss * this.rails[slot] < 0 ? 0 : miss;
  }

  /** How much of a change in a slot's light its sample would show. */
  responseAt(level: number, led: number, drive: number, expected: number): number {
    return Math.max(0.02, this.follower.expect(level + 1, led, drive) - expected);
  }

  /** Ends a slot that had this light, give or take `variance`. */
  push(slot: number, level: number, led: number, drive: number, variance: number): void {
    if (this.untreated) this.pushOnRecord(this.untreated, slot, level, led, drive, variance);
    else this.follower.push(level, led, drive, variance);
  }

  private pushOnRecord(
    untreated: Map<Cause, Float64Array>,
    slot: number,
    level: number,
    led: number,
    drive: number,
    variance: number,
  ): void {
    const { follower } = this;
    const add = (name: Cause, by: number): void => {
      const part = untreated.get(name);
      if (part) part[slot] += by;
    };
    add('wander', follower.baseline.value);
    follower.push(level, led, drive, variance, (stage, by) => add(follower.names[stage], by));
  }

  /** Takes in a pilot, and gives its level as measured. */
  pilot(slot: number, role: number): number {
    const { follower, gains } = this;
    const { level, led, drive } = this.lightOf(role);
    const unsure = led
      ? gains.gains[led - 1].variance * gains.pilotLight[led - 1] ** 2 + this.disorders[led]
      : 0;
    const expected = follower.expect(level, led, drive);
    const miss = this.missOf(slot, expected);
    const response = this.responseAt(level, led, drive, expected);
    const { value: baseline, variance: doubt } = follower.baseline;
    this.pilots.push({ slot, led, miss, baseline, doubt, response });
    if (miss !== 0 || this.rails[slot] === 0)
      follower.pilot(miss, varianceAt(this.noise, level) + this.doubts[slot] + unsure, led === 0);
    this.push(slot, level, led, drive, 0);
    return level + miss / response;
  }

  /** Passes over a pilot without learning from it. */
  passPilot(slot: number, role: number): void {
    const { level, led, drive } = this.lightOf(role);
    this.push(slot, level, led, drive, 0);
  }

  /** Looks for any wave whose phase is lost. Says whether it found one, so that the pass must be made again. */
  search(): boolean {
    if (this.lines.length === 0) return false;
    const pilots = this.surePilots();
    const misses = this.missesOf(pilots);
    if (this.lines.some(({ tracker }) => !tracker.isFound)) {
      // The baseline has been chasing the wave, and holds some of it.
      for (const [k, { baseline }] of pilots.entries()) misses.values[k] += baseline;
      centre(misses.values);
    }
    return this.lines.filter(({ tracker }) => tracker.search(misses)).length > 0;
  }

  /** Learns from the pilots of the latest pass. Says whether that moved enough to be worth another. */
  learn(): boolean {
    const { gains, noise } = this;
    const pilots = this.surePilots();
    const misses = this.missesOf(pilots);
    let moved = 0;
    for (const { tracker } of this.lines) moved += tracker.update(misses);
    const lit: number[] = [];
    const readings = pilots.flatMap(({ slot, led, response }, k): PilotReading[] => {
      if (led === 0) return [];
      lit.push(
        (misses.variances[k] - this.disorders[led] + this.doubts[slot]) / response ** 2 -
          varianceAt(noise, gains.pilotLevel(led - 1)),
      );
      return [
        {
          m: led - 1,
          level: gains.pilotLevel(led - 1) + misses.values[k] / response,
          clipped: this.rails[slot] > 0,
        },
      ];
    });
    const before = gains.values;
    if (readings.length > 0) gains.update(readings, mean(misses.times), Math.max(0, mean(lit)), 0);
    // Symbols are seldom as much as half as bright as a pilot.
    moved += mean(gains.values.map((gain, m) => (gain - before[m]) ** 2)) / 4;
    return moved > WORTH_A_PASS * noise.variance;
  }

  /** Ends the frame. */
  finish(): void {
    const pilots = this.surePilots();
    if (pilots.length > 0)
      this.ambient = this.calibration.offset + mean(pilots.map(({ baseline }) => baseline));
    this.follower.adaptWalk();
  }

  private lightOf(role: number): { level: number; led: number; drive: number } {
    const lit = role !== DARK;
    return {
      level: lit ? this.gains.pilotLevel(role - 1) : 0,
      led: lit ? role : 0,
      drive: lit ? this.pilotDrives[role - 1] : 0,
    };
  }

  private surePilots(): PilotMiss[] {
    const usual = Math.min(...this.pilots.map(({ doubt }) => doubt));
    return this.pilots.filter(({ doubt }) => doubt < UNSURE * (this.noise.variance + usual));
  }

  private missesOf(pilots: PilotMiss[]): Misses {
    const { length } = pilots;
    const misses = {
      times: new Float64Array(length),
      values: new Float64Array(length),
      variances: new Float64Array(length),
    };
    for (let k = 0; k < length; k++) {
      const { slot, led, miss, doubt } = pilots[k];
      misses.times[k] = this.slots.times[slot];
      misses.values[k] = miss;
      misses.variances[k] =
        varianceAt(this.noise, led ? this.gains.pilotLevel(led - 1) : 0) + doubt + this.disorders[led];
    }
    return misses;
  }
}
