import { median, tabulate } from '../../base/numbers.js';
import type { RigInfo } from '../../rig/rig.js';
import { DARK, frameSlots, frameSymbols, type Layout, PAYLOAD } from '../model/frame.js';
import type { RunSettings } from '../model/settings.js';
import type { Demodulator } from '../receiver/demodulator.js';
import type { Reception } from '../receiver/reception.js';
import { Cusum, DRIFT_PER_SECOND, LEARNING_READINGS } from './cusum.js';
import { blindedPilots, gainChange } from './gain-change.js';
import type { Rules } from './rules.js';

const SETTLING_FRAMES = 4;
// Gains are judged by their median over this many frames and pilots, since one stray pilot throws a tracker.
const MEDIAN_FRAMES = 3;
const MEDIAN_PILOTS = 6;
// A step in an LED's pilots is believed if its tracked gain moved by this many of their deviations too.
const CONFIRMING_DEVIATIONS = 1.5;
// A gain that is this far off as soon as it can be judged has not drifted there.
const STALE_SHARE = 0.03;

/**
 * Watches one epoch of an adapting run for a channel that needs a new design, and for the frames that a move spoilt.
 * It reads pilots alone, whose noise is not the payload's, so leaving those frames out cannot flatter the BER.
 */
export class ChannelWatch {
  /** Why the run should measure again. It depends on the frames alone, as a resume needs. */
  change?: string;
  /** The first frame that a move spoilt, counted from the epoch's start. */
  spoiltFrom?: number;
  /** How many of the latest frames a move may yet turn out to have spoilt. */
  readonly hindsight: number;
  private readonly medianFrames: number;
  /** How many frames it takes to be sure of an epoch's first ones. */
  private readonly doubtfulFrames: number;
  /** By branch, and then by LED, as are the gains. */
  private readonly cusums: Cusum[];
  /** The tracked gains after each of the latest frames. */
  private readonly gains: number[][] = [];
  private readonly frameSeconds: number;
  private frames = 0;
  /** The count of frames at which the gains began to call for a new design. */
  private changedAt?: number;

  /** @param seeksMoves If not, it only says when to design again. */
  constructor(
    private readonly receiver: Demodulator,
    private readonly settings: RunSettings,
    { leds, slotSeconds }: RigInfo,
    private readonly rules: Pick<Rules, 'setsApart' | 'redesignFactor'>,
    seeksMoves: boolean,
  ) {
    const framesPerPilot = (2 * leds) / (frameSlots(slotSeconds) - frameSymbols(slotSeconds));
    this.medianFrames = rules.setsApart
      ? Math.max(MEDIAN_FRAMES, Math.ceil(MEDIAN_PILOTS * framesPerPilot))
      : 1;
    const learningFrames = Math.ceil(LEARNING_READINGS * framesPerPilot);
    this.doubtfulFrames = Math.max(SETTLING_FRAMES, learningFrames + this.medianFrames);
    this.hindsight = this.doubtfulFrames + this.medianFrames + SETTLING_FRAMES;
    this.frameSeconds = frameSlots(slotSeconds) * slotSeconds;
    const intervalSeconds = framesPerPilot * this.frameSeconds;
    this.cusums = Array.from(
      { length: seeksMoves ? leds * receiver.branches.length : 0 },
      () => new Cusum(intervalSeconds),
    );
  }

  /** Whether a move may have spoilt the latest frames, which only another frame can settle. */
  get mayHaveMoved(): boolean {
    return !this.change && this.cusums.some((cusum) => cusum.isRising || this.frames < this.doubtfulFrames);
  }

  see(point: number, layout: Layout, { values, trackedGains }: Reception): void {
    const frame = this.frames++;
    if (this.spoiltFrom !== undefined) return;
    if (this.gains.push(trackedGains.flat()) > this.hindsight) this.gains.shift();
    const [size, leds] = [trackedGains.length, trackedGains[0].length];
    for (let i = 0; i < layout.length; i++) {
      if (layout[i] === PAYLOAD || layout[i] === DARK) continue;
      // Less the dark pilot that follows it, a pilot is free of the room's light.
      for (let n = 0; n < size; n++) {
        const reading = values[i * size + n] - values[(i + 1) * size + n];
        if (!Number.isNaN(reading)) this.cusums[n * leds + layout[i] - 1]?.add(reading, frame);
      }
    }
    const onsets = this.cusums.flatMap((cusum, m) => this.confirmedStep(cusum, m) ?? []);
    if (onsets.length > 0) this.spoil(Math.max(Math.min(...onsets), this.frames - this.hindsight));
    else if (!this.change && this.frames >= Math.max(SETTLING_FRAMES, this.medianFrames))
      this.judgeGains(point);
  }

  private spoil(from: number): void {
    this.spoiltFrom = from;
    this.change = 'the gains changed suddenly';
  }

  private confirmedStep(cusum: Cusum, m: number): number | undefined {
    const { stepAfter } = cusum;
    if (stepAfter === undefined) return undefined;
    cusum.dismiss();
    // A gain cannot show a step that took its pilots to the ADC's ceiling.
    const { branches, epoch } = this.receiver;
    const leds = epoch.calibration.gains.length;
    if (branches[Math.floor(m / leds)].front.gains.blinded[m % leds]) return stepAfter;
    const since = this.gains.slice(stepAfter - this.frames - 1).map((gains) => gains[m]);
    const swing = Math.max(...since) - Math.min(...since);
    return swing > CONFIRMING_DEVIATIONS * cusum.deviation ? stepAfter : undefined;
  }

  private judgeGains(point: number): void {
    const latest = this.gains.slice(-this.medianFrames);
    const { branches, epoch } = this.receiver;
    const { plans, calibration } = epoch;
    const leds = calibration.gains.length;
    const gains = branches.map((_, n) =>
      tabulate(leds, (m) => median(latest.map((one) => one[n * leds + m]))),
    );
    const moved = gainChange(this.receiver, gains, point, this.settings, this.rules.redesignFactor);
    const change = blindedPilots(this.receiver) ?? (moved && `the gain of LED ${moved.led} had drifted`);
    this.changedAt = change ? (this.changedAt ?? this.frames) : undefined;
    if (this.changedAt === undefined) return;
    // Where pilots are few, the gains show a move before the cusums are sure of it. They are given time.
    if (this.frames < this.changedAt + this.medianFrames && this.cusums.some(({ isRising }) => isRising))
      return;
    this.change = change;
    const staleShare = STALE_SHARE + DRIFT_PER_SECOND * this.frames * this.frameSeconds;
    if (
      !moved ||
      moved.share < staleShare ||
      this.changedAt > this.doubtfulFrames ||
      this.cusums.length === 0
    )
      return;
    // The move came during the calibration, or while the cusums were still learning. But a replay may bring a
    // calibration that the designs were not made from, and that one's misfit is no move.
    if (plans.some(({ design }) => design.gains.every((gain, m) => gain === calibration.gains[m])))
      this.spoil(0);
  }
}
