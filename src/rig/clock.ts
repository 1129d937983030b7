/** Checks the times that a rig gives its slots, and mends those that are only coarse. */

import { CabmError } from '../base/errors.js';
import { dot, mean, median } from '../base/numbers.js';
import type { RigInfo } from './rig.js';

// Slots that take this many times too long are in other units than seconds.
const WRONG_UNITS = 100;
// Below this, no program can time a slot as well as the hardware that paces it.
const PACED_SECONDS = 0.002;
// No real slot is under half as long as it should be, so a clock that says so this often is coarse or jittery.
const SHORT_SHARE = 0.1;
// The coarsest clock in use: Windows ticks 64 times a second.
const COARSEST_SECONDS = 0.016;

const EVEN_SHARE = 0.01;

/** The usual case, which is quick to see: no slot is lost, and each comes on time. */
function isEven(times: Float64Array, slotSeconds: number): boolean {
  const most = EVEN_SHARE * slotSeconds;
  for (let i = 1; i < times.length; i++)
    if (!(Math.abs(times[i] - times[i - 1] - slotSeconds) <= most)) return false;
  return times.length > 1;
}

export class RigClock {
  /** The rig's latest time, the same on the even line through its times, and the time that was given out for it. */
  private latest?: { raw: number; fitted: number; given: number };
  private counting = false;
  private coarseness = 0;
  private fresh = true;

  constructor(private readonly info: Pick<RigInfo, 'name' | 'slotSeconds'>) {}

  /** Between experiments the clock may have been set again. */
  release(): void {
    this.fresh = true;
  }

  /** Gives the times to use. Where the rig's own are coarse or jittery, the slots' count is the better clock. */
  mend(times: Float64Array): Float64Array {
    const { slotSeconds } = this.info;
    const { first, last, count, short, even } = isEven(times, slotSeconds)
      ? { first: 0, last: times.length - 1, count: times.length, short: 0, even: true }
      : this.survey(times);
    if (count === 0) return times;
    const pace = (times[last] - times[first]) / (last - first) / slotSeconds;
    if (!even && pace > WRONG_UNITS && median(this.stepsOf(times)) > WRONG_UNITS * slotSeconds)
      this.refuseUnits(pace);
    else if (!even && count > 16 && short > count / 2 && pace > WRONG_UNITS) this.refuseUnits(pace);
    if (this.latest && !this.fresh)
      this.checkRising(this.latest.raw, times[first], times[last] - times[first]);
    this.fresh = false;
    const jittery =
      !even &&
      slotSeconds < PACED_SECONDS &&
      median(this.stepsOf(times).map((step) => Math.abs(step / slotSeconds - 1))) > 0.02;
    this.counting ||= short > Math.max(1, SHORT_SHARE * count) || (jittery && Math.abs(pace - 1) < 0.05);
    if (this.counting) return this.counted(times, first, last);
    this.latest = { raw: times[last], fitted: times[last], given: times[last] };
    return times;
  }

  /** The first and last slots that arrived, how many did, and how many came under half a slot after the one before. */
  private survey(
    times: Float64Array,
  ): Record<'first' | 'last' | 'count' | 'short', number> & { even: boolean } {
    const { name, slotSeconds } = this.info;
    let [first, last, count, short, even] = [-1, -1, 0, 0, true];
    for (let i = 0; i < times.length; i++) {
      if (Number.isNaN(times[i])) continue;
      if (!Number.isFinite(times[i]))
        throw new CabmError(`${name}'s clock gave the time ${times[i]}. Mark a lost slot with NaN.`);
      const early = last < 0 || last < i - 1 ? 0 : slotSeconds - (times[i] - times[last]);
      if (early > slotSeconds / 2) short++;
      if (Math.abs(early) > EVEN_SHARE * slotSeconds) even = false;
      if (first < 0) first = i;
      else if (times[i] < times[last]) this.checkRising(times[last], times[i]);
      last = i;
      count++;
    }
    return { first, last, count, short, even };
  }

  private stepsOf(times: Float64Array): number[] {
    return Array.from(times, (time, i) => time - times[i - 1]).filter(Number.isFinite);
  }

  /** Jitter may take a time back by a slot or two, but not to where the call before began. */
  private checkRising(before: number, now: number, span = Infinity): void {
    const { name, slotSeconds } = this.info;
    if (
      before - now <=
      Math.min(Math.max(4 * slotSeconds, this.coarseness), Math.max(2 * slotSeconds, span / 2))
    )
      return;
    throw new CabmError(
      `${name}'s clock ran backwards, from ${Number(before.toPrecision(6))} to ${Number(now.toPrecision(6))} s. ` +
        'Times must go on rising from one call of play() to the next, and not start again.',
    );
  }

  private refuseUnits(pace: number): never {
    const { name, slotSeconds } = this.info;
    const units = pace > 3e7 ? 'nanoseconds' : pace > 3e4 ? 'microseconds' : 'milliseconds';
    throw new CabmError(
      `${name}'s clock moves ${Number((pace * slotSeconds).toPrecision(3))} a slot, but its slotSeconds is ${slotSeconds}. ` +
        `Give the times in seconds: these look like ${units}.`,
    );
  }

  /** Even times, which go straight on from the last unless a least-squares line through the rig's shows a pause. */
  private counted(times: Float64Array, first: number, last: number): Float64Array {
    const { slotSeconds } = this.info;
    const slots = [...times.keys()].filter((i) => !Number.isNaN(times[i]));
    const [x, y] = [Float64Array.from(slots), Float64Array.from(slots, (i) => times[i] - times[first])];
    const [middleSlot, middleTime] = [mean(x), mean(y)];
    const [dx, dy] = [x.map((i) => i - middleSlot), y.map((time) => time - middleTime)];
    const scatter = Math.sqrt(mean(dy.map((time, k) => (time - dx[k] * slotSeconds) ** 2)));
    this.coarseness = Math.min(COARSEST_SECONDS, Math.max(this.coarseness, 4 * scatter));
    const slope =
      slots.length * slotSeconds > 4 * this.coarseness
        ? dot(dx, dy) / dot(dx, dx) || slotSeconds
        : slotSeconds;
    const fittedAt = (i: number): number => times[first] + middleTime + slope * (i - middleSlot);
    const { latest } = this;
    const pause = latest ? fittedAt(0) - slope - latest.fitted : 0;
    const unsure =
      slotSeconds / 2 +
      this.coarseness *
        Math.min(1, Math.max(4 / Math.sqrt(slots.length), this.coarseness / (slots.length * slotSeconds)));
    const start = latest ? latest.given + slotSeconds + (pause > unsure ? pause : 0) : 0;
    const end = times.length - 1;
    this.latest = { raw: times[last], fitted: fittedAt(end), given: start + end * slotSeconds };
    return times.map((time, i) => (Number.isNaN(time) ? time : start + i * slotSeconds));
  }
}
