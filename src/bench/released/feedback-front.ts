import { mean, sum } from '../../base/numbers.js';
import { centre } from '../../dsp/moments.js';
import { joinSignals } from '../../dsp/pll.js';
import { addScaled } from '../../dsp/vectors.js';
import { type Noise, varianceAt } from '../../link/noise.js';
import { namedLines } from '../flaws/list.js';
import type { Calibration } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import { frameSlots } from '../model/frame.js';
import { middleSeconds } from '../model/recording.js';
import type { Learner } from '../receiver/dfe.js';
import { FeedbackFilter } from '../receiver/feedback-filter.js';
import { GainTracker, type PilotReading } from '../receiver/gain-tracker.js';
import { detectorNoise } from '../receiver/link-model.js';
import type { Tracked } from '../receiver/reception.js';
import { LineTracker } from './line-tracker.js';

// A frame is decided again if its own pilots moved the model by this share of the noise's variance.
const WORTH_A_PASS = 0.01;

/** One photodiode's trackers behind the DFE of receiver 2. They follow only the waves that were calibrated. */
export class FeedbackFront implements Learner, Tracked {
  readonly gains: GainTracker;
  readonly filter: FeedbackFilter;
  readonly pilotNoise: Noise;
  ambient: number;
  private readonly lines: { name: Cause; loop: LineTracker }[];
  private frame!: { samples: Uint16Array; times: Float64Array };

  constructor(
    private readonly calibration: Calibration,
    pilotDrives: number[],
    slotSeconds: number,
    trusting: boolean,
    private readonly compensation: boolean,
  ) {
    const blockSeconds = frameSlots(slotSeconds) * slotSeconds;
    this.pilotNoise = detectorNoise({ calibration, compensation: true, feedback: true });
    this.gains = new GainTracker(
      calibration,
      this.pilotNoise,
      blockSeconds,
      trusting,
      calibration.survey !== undefined,
    );
    this.gains.usePilots(pilotDrives);
    this.filter = new FeedbackFilter(calibration, this.pilotNoise, this.gains);
    this.lines = namedLines(calibration).map(({ name, line }) => ({
      name,
      loop: new LineTracker(line, blockSeconds),
    }));
    this.ambient = calibration.offset;
  }

  get flickerRms(): number {
    return Math.hypot(...this.lines.map(({ name, loop }) => (name === 'flicker' ? loop.rms : 0)));
  }

  begin(samples: Uint16Array, times: Float64Array): void {
    this.frame = { samples, times };
    for (const { loop } of this.lines) loop.advance(middleSeconds(times));
  }

  prepare(): void {
    const { filter, frame, calibration } = this;
    for (let i = 0; i < filter.input.length; i++) filter.input[i] = frame.samples[i] - calibration.offset;
    filter.inputVariances.fill(0);
    filter.cancel(frame.times, this.lines, this.compensation);
  }

  acquire(): boolean {
    const signal = joinSignals([this.filter.pilots.signal]);
    if (this.lines.some(({ loop }) => !loop.isFound)) {
      addScaled(signal.values, this.filter.pilots.baselines, 1);
      centre(signal.values);
    }
    return this.lines.filter(({ loop }) => loop.search(signal)).length > 0;
  }

  track(): boolean {
    const { gains, pilotNoise: noise, filter } = this;
    const { signal, slots, leds, residuals, responses, baselineVariances } = filter.pilots;
    let moved = sum(this.lines.map(({ loop }) => loop.update(signal)));
    const extras: number[] = [];
    const readings = filter.pilots.sorted().lit.map((k): PilotReading => {
      const level = gains.pilotLevel(leds[k] - 1);
      const white = varianceAt(noise, level);
      extras.push(
        (white + baselineVariances[k] + filter.inputVariances[slots[k]]) / responses[k] ** 2 - white,
      );
      return {
        m: leds[k] - 1,
        level: level + residuals[k] / responses[k],
        clipped: filter.rails[slots[k]] > 0,
      };
    });
    const before = gains.values;
    if (readings.length > 0) gains.update(readings, mean(signal.times), Math.max(0, mean(extras)), 0);
    moved += mean(gains.values.map((gain, m) => (gain - before[m]) ** 2)) / 4;
    return moved > WORTH_A_PASS * noise.variance;
  }

  finish(): void {
    const { baselines, count } = this.filter.pilots;
    if (count > 0) this.ambient = this.calibration.offset + mean(baselines.subarray(0, count));
    this.filter.adaptWalk();
  }
}
