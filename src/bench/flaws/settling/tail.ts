/** Memory that fades exponentially over many slots: a slow tail, or with the other sign a sag. */

import { clamp, mean, tabulate } from '../../../base/numbers.js';
import type { Fading } from '../../../dsp/kalman-baseline.js';
import { affine } from '../../../dsp/vectors.js';
import { type Growth, type MemoryModel, type MemoryProbe, worthDecisions } from '../../fit/memory-model.js';
import type { Fitted, Tail } from '../../model/calibration.js';
import { type IsiStage, type SlotLight, through } from '../../model/isi.js';

const TRIED_SLOTS = tabulate(7, (k) => 2 * 3 ** k);
const SLOTS = { least: 0.5, most: 10_000 };
const SHARE = { least: -1.1, most: 0.98 };
const MOST_TAILS = 2;

class TailStage implements IsiStage {
  readonly state = new Float64Array(1);
  readonly reach = 0;
  readonly fading: Fading[];
  private readonly rate: number;
  /** A tail's light arrives late, so the gain is the settled level. Under a sag it is the level at once. */
  private readonly own: number;

  constructor(
    private readonly share: number,
    slots: number,
  ) {
    this.rate = -Math.expm1(-1 / slots);
    this.own = 1 - Math.max(0, share);
    this.fading = [{ pole: 1 - this.rate, variance: 0, share }];
  }

  peek(light: SlotLight): void {
    light.level = this.own * light.level + this.share * this.state[0];
  }

  push(light: SlotLight): void {
    const { level } = light;
    this.peek(light);
    this.state[0] += this.rate * (level - this.state[0]);
  }

  pushAll(levels: Float64Array): void {
    const { own, share, rate } = this;
    let held = this.state[0];
    for (let i = 0; i < levels.length; i++) {
      const level = levels[i];
      levels[i] = own * level + share * held;
      held += rate * (level - held);
    }
    this.state[0] = held;
  }
}

type Suggestion = Omit<Growth, 'change'> & { slots: number };
const suggestions = new WeakMap<MemoryProbe, Suggestion>();

/** The time constant that explains most of the residuals. Tails and sags ask the same probe, so it is kept. */
function suggest(probe: MemoryProbe): Suggestion {
  const { traffic, regression } = probe;
  const known = suggestions.get(probe);
  if (known) return known;
  const [usual, column] = [mean(traffic.light), new Float64Array(traffic.light.length)];
  const columnAt = (slots: number): Float64Array =>
    affine(through([new TailStage(1, slots)], traffic, column), 1, -usual, column);
  const best = TRIED_SLOTS.map((slots) => ({ ...regression.on([columnAt(slots)]), slots })).reduce((a, b) =>
    b.chiSquare > a.chiSquare ? b : a,
  );
  const suggestion = { ...best, columns: [columnAt(best.slots)] };
  suggestions.set(probe, suggestion);
  return suggestion;
}

/** The tails kept under one key of a calibration. `owns` says which shares belong there. */
export function tailModel(key: 'tails' | 'coupling', owns: (share: number) => boolean): MemoryModel {
  const listOf = (fitted: Fitted): Tail[] => fitted[key] ?? [];
  const changed = (tails: Tail[]): Partial<Fitted> => ({ [key]: tails.length > 0 ? tails : undefined });
  return {
    stages: (fitted) =>
      listOf(fitted).map(({ share, seconds }) => new TailStage(share, seconds / fitted.slotSeconds)),
    parameters: (fitted) =>
      listOf(fitted).flatMap(({ share, seconds }) => [share, Math.log(seconds / fitted.slotSeconds)]),
    withParameters: (values, fitted) =>
      changed(
        listOf(fitted).map(({ seconds }, k) => ({
          share: clamp(values[2 * k], SHARE.least, SHARE.most),
          // A linear step says little about a time constant more than twice as long or as short.
          seconds: clamp(
            clamp(Math.exp(values[2 * k + 1]), SLOTS.least, SLOTS.most) * fitted.slotSeconds,
            seconds / 2,
            seconds * 2,
          ),
        })),
      ),
    grow(fitted, probe) {
      const { slots, ...growth } = suggest(probe);
      const [slope] = growth.slopes;
      if (!owns(slope) || listOf(fitted).length === MOST_TAILS) return undefined;
      // Light that is only a slot or two late is a leak, until that has grown long, unless it is most of the light.
      if (slope > 0 && slope < 1 && slots === TRIED_SLOTS[0] && fitted.leak.length < TRIED_SLOTS[1])
        return undefined;
      const share = slope > 0 ? slope / (1 + slope) : Math.max(-1, slope);
      return {
        ...growth,
        change: changed([...listOf(fitted), { share, seconds: slots * fitted.slotSeconds }]),
      };
    },
    // Under slow wander only the share over the time constant is known, so a free time constant would excuse any share.
    cuts: (fitted) =>
      listOf(fitted).map((_, k) => ({
        change: changed(listOf(fitted).toSpliced(k, 1)),
        zeroed: [2 * k],
        held: key === 'coupling' ? [2 * k + 1] : [],
      })),
    worth: worthDecisions,
  };
}
