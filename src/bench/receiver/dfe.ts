import { DARK, type Layout, PAYLOAD } from '../model/frame.js';
import { unseenSlots } from '../model/recording.js';
import type { FeedbackFilter } from './feedback-filter.js';
import { LOST, type Reception } from './reception.js';
import type { SoftSlicer } from './soft-slicer.js';

/** Told of each symbol before it is decided. `errorsOf` gives the bit errors to expect of a label and its readings. */
export type Watch = (
  slot: number,
  symbol: number,
  errorsOf: (label: number, readings: Float64Array) => number,
) => void;

/** A frame's slots, and the arrays that its decisions go into. */
export interface DfeFrame extends Pick<Reception, 'values' | 'decided' | 'weighed'> {
  layout: Layout;
  /** NaN where a slot was lost, or cannot be used. */
  times: Float64Array;
  /** By photodiode, upright. */
  samples: ArrayLike<number>[];
  variances: Float64Array;
}

/** One photodiode's trackers, which learn from each pass over a frame. */
export interface Learner {
  readonly filter: FeedbackFilter;
  /** Writes the filter's input for a pass. */
  prepare(): void;
  /** Each says whether the frame is now worth deciding again. */
  acquire(): boolean;
  track(): boolean;
}

const MOST_SEARCHES = 3;
const RECOVERY_SLOTS = 6;
// Where there are no pilots, one decision in so many stands in for one.
const STAND_IN_SLOTS = 8;
// After a gap, symbols are set aside while the baseline is less sure than this share of the noise's variance.
const UNSURE_SHARE = 0.25;
// Their guesses then mislead the feedback filter. The errors last longer for each slot that the filter reaches back.
const PROVING_PILOTS = { least: 4, perSlot: 0.45 };

// A closure in the loop itself would cost an allocation in every slot.
function tell(watch: Watch, slicer: SoftSlicer, { samples }: DfeFrame, slot: number, symbol: number): void {
  watch(slot, symbol, (label, readings) => slicer.errorsOf(slot, samples, label, readings));
}

/** A soft decision-feedback equaliser (DFE): takes a frame slot by slot, and feeds each decision back. */
export class Dfe {
  /** For predictions, which know what was sent. It cannot change a decision. */
  watch?: Watch = undefined;
  /** Once it has found the baseline, so many pilots in a row must fit before its decisions count. */
  provingPilots: number;
  readonly filters: FeedbackFilter[];
  /** The time of the last slot seen, how many have been lost since, and how many to set aside whatever comes. */
  protected place = { seconds: Number.NaN, lost: 0, blind: 0, adrift: false };

  constructor(
    private readonly learners: Learner[],
    private readonly slotSeconds: number,
  ) {
    this.filters = learners.map(({ filter }) => filter);
    const reach = Math.max(...this.filters.map((filter) => filter.reach));
    this.provingPilots = reach && PROVING_PILOTS.least + Math.floor(reach * PROVING_PILOTS.perSlot);
  }

  /**
   * Pilots can be read only through decisions, and decisions are better for what the pilots show. So a frame is
   * decided again while its pilots move the trackers much.
   * @param slicer Gives the design's slicer at the gains that are now tracked.
   */
  receive(frame: DfeFrame, readings: Uint16Array[], slicer: () => SoftSlicer): void {
    const { learners, filters, place } = this;
    const rewinds = filters.map((filter, n) => filter.begin(readings[n]));
    const pass = (): void => {
      for (const rewind of rewinds) rewind();
      for (const learner of learners) learner.prepare();
      this.place = { ...place };
      this.pass(frame, slicer());
      for (const { pilots, noise } of filters) pilots.keepSure(noise.variance);
    };
    const any = (test: (learner: Learner) => boolean): boolean => learners.filter(test).length > 0;
    pass();
    for (let round = 0; round < MOST_SEARCHES && any((learner) => learner.acquire()); round++) pass();
    if (any((learner) => learner.track())) pass();
  }

  /** How many slots after a loss are left out: those that its ISI reaches, and a few for errors to die away. */
  get blindSlots(): number {
    const reach = Math.max(...this.filters.map((filter) => filter.reach));
    return reach && reach + RECOVERY_SLOTS;
  }

  /** Whether a symbol is left out of the count. Only a dark pilot ends `adrift`, so one must be yet to come. */
  protected setsAside(blind: boolean, pilotsToCome: boolean): boolean {
    return blind || (this.place.adrift && pilotsToCome);
  }

  /** A symbol that is left out is still decided, since those after it need its light. */
  protected passOver(slicer: SoftSlicer, slot: number, { values, variances }: DfeFrame): void {
    if (this.place.adrift) slicer.guess(slot);
    else slicer.decide(slot, values, variances);
  }

  private pass(frame: DfeFrame, slicer: SoftSlicer): void {
    const { layout, times, values, variances, weighed, decided } = frame;
    const { filters, place, watch, slotSeconds } = this;
    const size = filters.length;
    const lastPilot = layout.lastIndexOf(DARK);
    let unproven = 0;
    slicer.tally?.reset();
    for (let i = 0, symbol = -1; i < layout.length; i++) {
      const role = layout[i];
      if (role === PAYLOAD) symbol++;
      let counts = !Number.isNaN(times[i]);
      if (counts) {
        const broken = place.lost > 0 || !(times[i] - place.seconds < 1.5 * slotSeconds);
        if (broken) this.bridge(times[i], slicer);
        place.seconds = times[i];
        for (let n = 0; n < size; n++) filters[n].baseline.step();
        if (broken && !slicer.tally)
          place.adrift ||= filters.some(
            ({ baseline, noise }) => baseline.variance > UNSURE_SHARE * noise.variance,
          );
        const blind = place.blind > 0 && place.blind-- > 0;
        counts =
          role === PAYLOAD
            ? !this.setsAside(blind || (unproven > 0 && i < lastPilot), i < lastPilot)
            : !blind;
        if (role !== PAYLOAD) {
          for (let n = 0; n < size; n++) {
            values[i * size + n] = filters[n].pilot(i, times[i], role, counts);
            variances[i * size + n] = 0;
          }
          decided[i] = 0;
          if (counts && (place.adrift || unproven > 0))
            unproven =
              place.adrift || filters.some(({ surprised }) => surprised) ? this.provingPilots : unproven - 1;
          if (counts && role === DARK) place.adrift = false;
        } else if (counts) {
          if (watch) tell(watch, slicer, frame, i, symbol);
          decided[i] = slicer.decide(i, values, variances, weighed);
          if (slicer.tally && i % STAND_IN_SLOTS === 0) slicer.standIn(i, times[i], decided[i], values);
        } else this.passOver(slicer, i, frame);
      } else place.lost++;
      if (counts) continue;
      decided[i] = LOST;
      values.fill(Number.NaN, i * size, (i + 1) * size);
    }
  }

  /**
   * Passes over slots that were not seen. An idle board was dark. A lost request left it dark too, but after a lost
   * reply it played, and the two look the same. Before the first slot, anything may have been played. Frames without
   * pilots go straight on from the symbols that they were calibrated on.
   */
  private bridge(seconds: number, slicer: SoftSlicer): void {
    const { place, filters } = this;
    const slots = Math.max(place.lost, unseenSlots(seconds, place.seconds, this.slotSeconds));
    const first = Number.isNaN(place.seconds);
    for (const [n, filter] of filters.entries()) {
      const light = first && !slicer.tally ? Math.max(...filter.gains.values) / 4 : slicer.usualLevel(n);
      filter.skip(slots, first || place.lost > 0 ? light : 0);
      if (first && slicer.tally) filter.baseline.restart(0, UNSURE_SHARE * filter.noise.variance);
    }
    if (first || place.lost > 0) place.blind = this.blindSlots;
    place.lost = 0;
  }
}
