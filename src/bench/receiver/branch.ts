import { mean } from '../../base/numbers.js';
import { ImmTracker } from '../../dsp/imm-tracker.js';
import { centre, smoothedVariance } from '../../dsp/moments.js';
import { type NoisySignal, PhaseLockedLoop } from '../../dsp/pll.js';
import { addScaled, affine } from '../../dsp/vectors.js';
import { removableLeak, ZeroForcingEqualiser } from '../../dsp/zero-forcing.js';
import { type Noise, varianceAt } from '../../link/noise.js';
import { MOSTLY_CLIPPED } from '../fit/cells.js';
import { LampWatch } from '../flaws/flicker/lamp-watch.js';
import { namedLines } from '../flaws/list.js';
import { analogueOf, isCensored, unclip } from '../model/adc.js';
import type { BranchCalibration } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import { DARK, frameSlots, type Layout, PAYLOAD } from '../model/frame.js';
import { conditioned } from '../model/front-end.js';
import type { Learner } from './dfe.js';
import { FeedbackFilter } from './feedback-filter.js';
import { GainTracker, type PilotReading, UNKNOWN } from './gain-tracker.js';
import { type BranchModel, detectorNoise } from './link-model.js';
import { PilotScreen } from './pilot-screen.js';
import type { Tracked } from './reception.js';

// A frame is decided again if its own pilots moved the model by this share of the noise's variance.
const WORTH_A_PASS = 0.04;

/** One photodiode's part of a frame. */
interface BranchFrame {
  layout: Layout;
  times: Float64Array;
  /** Upright, as the ADC gave them. */
  readings: Uint16Array;
}

/**
 * One photodiode's stages, in order: the ADC's code map, the feed-forward equaliser (FFE), the PLLs that cancel lamps
 * and interference, and the DFE's feedback filter. The calibration switches each on. The trackers of the room's
 * light, the gains and the noise always run, and so does the watch for a new lamp.
 */
export class Branch implements Learner, Tracked {
  readonly gains: GainTracker;
  readonly filter: FeedbackFilter;
  /** What the stages before the PLLs make of the frame. NaN where a slot cannot be used. */
  samples = new Float64Array();
  ambient: number;
  private readonly calibration: BranchCalibration;
  private readonly noise: Noise;
  private readonly equaliser: ZeroForcingEqualiser;
  private readonly lines: { name: Cause; loop: PhaseLockedLoop }[];
  private readonly lamps: LampWatch;
  /** The steady reading in darkness, frame by frame. A DFE follows it slot by slot instead. */
  private readonly room?: ImmTracker;
  private readonly screen = new PilotScreen();
  /** The recent variance of the dark pilots' noise. */
  private darkVariance: number;
  /** How many slots the zero-forcing equaliser needs to forget a lost one, and how many of them are still to come. */
  private readonly reach: number;
  private blind = 0;
  private frame!: BranchFrame;

  /**
   * @param trusting Whether to start from the calibration's offset and gains, or learn them afresh.
   * @param pilotless Such frames go straight on from their calibration, so its phases hold. */
  constructor(
    private readonly model: BranchModel,
    slotSeconds: number,
    trusting: boolean,
    pilotless: boolean,
  ) {
    const { calibration, feedback } = model;
    const { offset, uncertainty, flicker } = calibration;
    const blockSeconds = frameSlots(slotSeconds) * slotSeconds;
    const leak = feedback ? [] : removableLeak(calibration.leak);
    this.calibration = calibration;
    this.noise = detectorNoise({ ...model, compensation: true });
    this.darkVariance = this.noise.variance;
    this.gains = new GainTracker(calibration, this.noise, blockSeconds, trusting);
    this.filter = new FeedbackFilter(calibration, this.noise, this.gains);
    this.equaliser = new ZeroForcingEqualiser(leak, offset, slotSeconds);
    this.reach = leak.length;
    this.lamps = new LampWatch(flicker, slotSeconds);
    this.lines = namedLines({ ...calibration, flicker: null }).map(({ name, line }) => ({
      name,
      loop: new PhaseLockedLoop(line, blockSeconds, pilotless ? line.cycles : undefined),
    }));
    this.room = feedback
      ? undefined
      : new ImmTracker(offset, trusting ? uncertainty.offset ** 2 : UNKNOWN, blockSeconds);
    this.ambient = offset;
  }

  get flickerRms(): number {
    return Math.hypot(...this.waves.map(({ name, loop }) => (name === 'flicker' ? loop.rms : 0)));
  }

  get pilotNoise(): Noise {
    const { darkVariance: variance, gains } = this;
    return gains.pilotDrives.length > 0 ? { variance, varsigma: gains.varsigmaAbove(variance) } : this.noise;
  }

  private get waves(): { name: Cause; loop: PhaseLockedLoop }[] {
    const { loop } = this.lamps;
    return loop ? [{ name: 'flicker', loop }, ...this.lines] : this.lines;
  }

  /** @param seconds The middle of the frame. */
  begin(frame: BranchFrame, pilotDrives: number[], seconds: number): void {
    const { times, readings } = frame;
    if (this.samples.length !== readings.length) this.samples = new Float64Array(readings.length);
    const { samples } = this;
    this.frame = frame;
    this.gains.usePilots(pilotDrives);
    conditioned(readings, times, this.calibration, samples);
    this.equaliser.apply(samples, times);
    // A lost slot was either played or not, and the slots after it cannot be equalised without knowing which.
    const broken = this.reach > 0 && (this.blind > 0 || times.includes(Number.NaN));
    for (let i = 0; broken && i < times.length; i++) {
      if (Number.isNaN(times[i])) this.blind = this.reach;
      else if (this.blind > 0 && this.blind-- > 0) samples[i] = Number.NaN;
    }
    for (const { loop } of this.waves) loop.advance(seconds);
  }

  prepare(): void {
    const { samples, filter, frame } = this;
    const { offset, adc } = this.calibration;
    const { input, inputVariances } = filter;
    affine(samples, 1, -offset, input);
    inputVariances.fill(0);
    for (const { code, width } of adc.wideCodes ?? [])
      for (let i = 0; i < input.length; i++)
        if (frame.readings[i] === code) inputVariances[i] = (width * width) / 12;
    filter.cancel(frame.times, this.waves, this.model.compensation);
  }

  /** Without a DFE: learns from the frame's pilots, and takes the periodic waves from `samples`. */
  trackAndCancel(): void {
    const { layout, times } = this.frame;
    const { samples, gains, noise, ambient } = this;
    const { pilots } = this.filter;
    let count = 0;
    for (let i = 0; i < layout.length; i++) {
      const role = layout[i];
      if (role === PAYLOAD || Number.isNaN(times[i] + samples[i])) continue;
      const level = role === DARK ? 0 : gains.pilotLevel(role - 1);
      pilots.slots[count] = i;
      pilots.leds[count] = role === DARK ? 0 : role;
      pilots.times[count] = times[i];
      pilots.residuals[count] = samples[i] - ambient - level;
      pilots.variances[count++] =
        varianceAt(noise, level) + (role === DARK ? 0 : gains.pilotVariance(role - 1));
    }
    pilots.count = count;
    for (const { loop } of this.waves) loop.cancel(pilots.signal);
    this.acquire();
    this.track();
    for (const { loop } of this.waves) loop.cancel({ times, values: samples });
  }

  /** Looks for any wave whose phase is lost. */
  acquire(): boolean {
    const { waves } = this;
    if (waves.length === 0) return false;
    const { signal, baselines } = this.filter.pilots;
    if (!this.room && waves.some(({ loop }) => !loop.isLocked)) {
      // The baseline has been chasing the wave, and holds some of it.
      addScaled(signal.values, baselines, 1);
      centre(signal.values);
    }
    return waves.filter(({ loop }) => loop.acquire(signal)).length > 0;
  }

  /** Moves every tracker by the pilots' residuals, each taking its part from what the one before leaves. */
  track(): boolean {
    const { pilots } = this.filter;
    if (pilots.count === 0) return false;
    const { dark, lit } = pilots.sorted();
    let moved = 0;
    for (const { loop } of this.waves) moved += loop.track(pilots.signal);
    this.unclip(dark);
    const kept = this.trackNoise(dark);
    const found = kept.length > 1 && this.seekLamp(kept);
    if (kept.length > 0) this.trackRoom(kept);
    this.unclip(lit);
    // The residuals of a DFE's pass are of no use once a lamp proves to have spoilt its decisions.
    if (lit.length > 0 && !(found && !this.room)) moved += this.trackGains(lit);
    return found || moved > WORTH_A_PASS * this.noise.variance;
  }

  /** A reading at a rail or a wide code says only that the light was within some range. A DFE has allowed for that. */
  private unclip(pilots: number[]): void {
    if (!this.room) return;
    const { readings } = this.frame;
    const { slots, leds, residuals } = this.filter.pilots;
    const { adc, darkFloored } = this.calibration;
    for (const k of pilots) {
      const reading = readings[slots[k]];
      if (!isCensored(reading, adc) || (reading <= adc.min && (leds[k] > 0 || darkFloored > MOSTLY_CLIPPED)))
        continue;
      const sd = Math.sqrt(varianceAt(this.noise, leds[k] && this.gains.pilotLevel(leds[k] - 1)));
      const value = analogueOf(reading, adc);
      residuals[k] += unclip(reading, value - residuals[k], sd, adc).mean - value;
    }
  }

  /** Gives the dark pilots that are no impulses. */
  private trackNoise(dark: number[]): number[] {
    const { noise, filter } = this;
    const { residuals, baselineVariances, slots } = filter.pilots;
    const kept = this.screen.kept(dark, (k) => residuals[k], Math.max(noise.variance, this.darkVariance));
    let total = 0;
    let squares = 0;
    for (const k of kept) {
      total += residuals[k];
      squares +=
        residuals[k] * residuals[k] -
        (this.room ? 0 : baselineVariances[k] + filter.inputVariances[slots[k]]);
    }
    const variance = smoothedVariance(
      this.darkVariance,
      squares - (total * total) / kept.length,
      kept.length,
    );
    this.darkVariance = Math.max(variance, (this.room ? 1e-3 : 0.1) * noise.variance);
    return kept;
  }

  private seekLamp(dark: number[]): boolean {
    const { lamps, noise } = this;
    const { pilots } = this.filter;
    const before = lamps.loop;
    const darkness = (): NoisySignal => {
      const column = (all: Float64Array): Float64Array => Float64Array.from(dark, (k) => all[k]);
      const values = column(pilots.residuals);
      addScaled(values, column(pilots.baselines), 1);
      centre(values);
      return { times: column(pilots.times), values, variances: column(pilots.variances) };
    };
    if (!lamps.search(this.darkVariance / noise.variance, darkness)) return false;
    before?.cancel(pilots.signal, undefined, -1);
    lamps.loop?.cancel(pilots.signal);
    this.darkVariance = noise.variance;
    return true;
  }

  private trackRoom(dark: number[]): void {
    const { room, ambient } = this;
    const { times, residuals, baselines, count } = this.filter.pilots;
    const meanOf = (column: Float64Array): number =>
      dark.reduce((total, k) => total + column[k], 0) / dark.length;
    const variance = Math.max(this.darkVariance, this.noise.variance) / dark.length;
    room?.update((times[dark[0]] + times[dark[dark.length - 1]]) / 2, ambient + meanOf(residuals), variance);
    this.ambient = room ? room.value : this.calibration.offset + meanOf(baselines);
    for (let k = 0; room && k < count; k++) residuals[k] -= room.value - ambient;
  }

  /** Gives the mean square by which that moved the symbols' levels. */
  private trackGains(lit: number[]): number {
    const { gains, noise, room, filter } = this;
    const { slots, leds, times, residuals, responses, baselineVariances } = filter.pilots;
    const excess = Math.max(0, this.darkVariance - noise.variance);
    let extra = 0;
    const readings = lit.map((k): PilotReading => {
      const level = gains.pilotLevel(leds[k] - 1);
      const white = varianceAt(noise, level);
      const added = room ? 0 : baselineVariances[k] + filter.inputVariances[slots[k]];
      extra += (white + excess + added) / (responses[k] * responses[k]) - white;
      const clipped = this.frame.readings[slots[k]] >= this.calibration.adc.max;
      return { m: leds[k] - 1, level: level + residuals[k] / responses[k], clipped };
    });
    const before = gains.values;
    gains.update(
      readings,
      (times[lit[0]] + times[lit[lit.length - 1]]) / 2,
      Math.max(0, extra / lit.length),
      room?.variance ?? 0,
    );
    // Symbols are seldom as much as half as bright as a pilot.
    return mean(gains.values.map((gain, m) => ((gain - before[m]) * gains.pilotLight[m]) ** 2)) / 4;
  }
}
