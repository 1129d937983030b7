import { DARK, type Layout, PAYLOAD } from '../model/frame.js';
import { unseenSlots } from '../model/recording.js';
import type { FeedbackFront } from './feedback-front.js';
import { LOST, type Reception, type Weighed } from './reception.js';
import type { SoftDecision } from './soft-decision.js';

/** Told of each symbol before it is decided. `errorsOf` gives the bit errors to expect of a label and its readings. */
export type Watch = (
  slot: number,
  symbol: number,
  errorsOf: (label: number, readings: Float64Array) => number,
) => void;

export interface LoopFrame extends Pick<Reception, 'times' | 'values' | 'decided'> {
  layout: Layout;
  /** By front. */
  samples: Uint16Array[];
  variances: Float64Array;
  weighed?: Weighed;
}

const MOST_SEARCHES = 3;
// After a gap, symbols are set aside while the baseline is less sure than this share of the noise's variance.
const UNSURE_SHARE = 0.25;

// A closure in the loop itself would cost an allocation in every slot.
function tell(
  watch: Watch,
  decision: SoftDecision,
  samples: Uint16Array[],
  slot: number,
  symbol: number,
): void {
  watch(slot, symbol, (label, readings) => decision.errorsOf(slot, samples, label, readings));
}

/** Takes a frame slot by slot, feeding each decision back. */
export class DecisionLoop {
  /** For predictions, which know what was sent. It cannot change a decision. */
  watch?: Watch;
  /** The time of the last slot seen, how many have been lost since, and how many to set aside whatever comes. */
  private place = { seconds: Number.NaN, lost: 0, blind: 0, adrift: false };

  constructor(
    private readonly fronts: FeedbackFront[],
    private readonly slotSeconds: number,
  ) {}

  /** @param decision Gives the design's decision at the gains that are now tracked. */
  receive(frame: LoopFrame, decision: () => SoftDecision): void {
    const { fronts } = this;
    const { layout, times, samples } = frame;
    const seconds = ((times.find(Number.isFinite) ?? 0) + (times.findLast(Number.isFinite) ?? 0)) / 2;
    for (const [n, front] of fronts.entries()) front.begin({ layout, times, samples: samples[n] }, seconds);
    const marks = fronts.map(({ follower }) => follower.mark());
    const { place } = this;
    const pass = (): void => {
      for (const back of marks) back();
      this.place = { ...place };
      this.pass(frame, decision());
    };
    const any = (test: (front: FeedbackFront) => boolean): boolean => fronts.filter(test).length > 0;
    // Pilots can be read only through decisions, and decisions are better for what the pilots show.
    pass();
    for (let round = 0; round < MOST_SEARCHES && any((front) => front.search()); round++) pass();
    if (any((front) => front.learn())) pass();
    for (const front of fronts) front.finish();
  }

  private pass(
    { layout, times, samples, values, variances, weighed, decided }: LoopFrame,
    decision: SoftDecision,
  ): void {
    const { fronts, place, watch, slotSeconds } = this;
    const size = fronts.length;
    const lastPilot = layout.lastIndexOf(DARK);
    for (const front of fronts) front.prepare();
    for (let i = 0, symbol = -1; i < layout.length; i++) {
      const role = layout[i];
      if (role === PAYLOAD) symbol++;
      if (Number.isNaN(times[i])) {
        place.lost++;
        decided[i] = LOST;
        values.fill(Number.NaN, i * size, (i + 1) * size);
        continue;
      }
      const broken = place.lost > 0 || !(times[i] - place.seconds < 1.5 * slotSeconds);
      if (broken) this.bridge(times[i], decision);
      place.seconds = times[i];
      for (let n = 0; n < size; n++) fronts[n].follower.step();
      if (broken)
        place.adrift ||= fronts.some(
          ({ follower, noise }) => follower.baseline.variance > UNSURE_SHARE * noise.variance,
        );
      const blind = place.blind > 0 && place.blind-- > 0;
      if (role !== PAYLOAD && !blind) {
        for (let n = 0; n < size; n++) {
          values[i * size + n] = fronts[n].pilot(i, role);
          variances[i * size + n] = 0;
        }
        decided[i] = 0;
        if (role === DARK) place.adrift = false;
      } else if (role === PAYLOAD && !((blind || place.adrift) && i < lastPilot)) {
        if (watch) tell(watch, decision, samples, i, symbol);
        decided[i] = decision.decide(i, values, variances, weighed);
      } else {
        for (const front of role === PAYLOAD ? [] : fronts) front.passPilot(i, role);
        if (role === PAYLOAD) decision.pass(i);
        decided[i] = LOST;
        values.fill(Number.NaN, i * size, (i + 1) * size);
      }
    }
  }

  /**
   * Passes over slots that were not seen. An idle board was dark. A lost request left it dark too, but after a lost
   * reply it played, and the two look the same. Before the first slot, anything may have been played.
   */
  private bridge(seconds: number, decision: SoftDecision): void {
    const { place, fronts } = this;
    const slots = Math.max(place.lost, unseenSlots(seconds, place.seconds, this.slotSeconds));
    const first = Number.isNaN(place.seconds);
    for (const [n, { follower, gains }] of fronts.entries()) {
      const light = first ? Math.max(...gains.values) / 4 : decision.usualLevel(n);
      follower.skip(slots, first || place.lost > 0 ? light : 0);
      if (first || place.lost > 0) place.blind = Math.max(place.blind, follower.reach);
    }
    place.lost = 0;
  }
}
