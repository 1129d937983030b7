/** Short memory: the share of a sample that comes from each of the slots just before it. */

import { dot, sum } from '../../../base/numbers.js';
import { CLEAR_SIGMAS } from '../../../dsp/significance.js';
import { addScaled, affine, stepsBack } from '../../../dsp/vectors.js';
import type { MemoryModel } from '../../fit/memory-model.js';
import type { IsiStage, SlotLight } from '../../model/isi.js';
import { COUPLED_SHARE } from '../coupling.js';

const MOST_SLOTS = 12;
// What keeps this share of itself from slot to slot has not faded by the end of a leak.
const SLOW_FADING = 0.6;

class PostcursorTaps implements IsiStage {
  /** The levels before, latest first, and then what they leave in the coming sample. */
  readonly state: Float64Array;
  readonly reach: number;
  readonly fading = [];
  private readonly leak: Float64Array;
  private readonly own: number;

  constructor(leak: number[]) {
    this.leak = new Float64Array(leak);
    this.reach = leak.length;
    this.state = new Float64Array(leak.length + 1);
    this.own = 1 - sum(leak);
  }

  peek(light: SlotLight): void {
    light.level = this.own * light.level + this.state[this.reach];
  }

  push(light: SlotLight): void {
    const { state, leak, reach } = this;
    const { level } = light;
    this.peek(light);
    let lingering = leak[0] * level;
    for (let k = reach - 1; k > 0; k--) {
      state[k] = state[k - 1];
      lingering += leak[k] * state[k];
    }
    state[0] = level;
    state[reach] = lingering;
  }

  pushAll(levels: Float64Array): void {
    const { state, leak, reach, own } = this;
    const all = new Float64Array(reach + levels.length);
    all.set(state.slice(0, reach).reverse());
    all.set(levels, reach);
    affine(levels, own, 0, levels);
    for (let k = 0; k < reach; k++) addScaled(levels, all.subarray(reach - 1 - k), leak[k]);
    state.set(all.slice(-reach).reverse());
    state[reach] = dot(leak, state);
  }
}

export const leakModel: MemoryModel = {
  stages: ({ leak }) => (leak.length > 0 ? [new PostcursorTaps(leak)] : []),
  parameters: ({ leak }) => leak,
  withParameters: (values, { leak }) => ({ leak: sum(values) < 0.95 && sum(values) > -1 ? values : leak }),
  grow({ leak }, { traffic, regression }) {
    const columns: Float64Array[] = [];
    for (let slots = leak.length + 1; slots <= MOST_SLOTS; slots++) {
      const column = stepsBack(traffic.light, slots);
      if (!(regression.on([column]).chiSquare > CLEAR_SIGMAS ** 2)) break;
      columns.push(column);
    }
    if (columns.length === 0) return undefined;
    const { slopes, chiSquare } = regression.on(columns);
    // What takes away most of a held light is AC coupling.
    if (sum(slopes) <= COUPLED_SHARE) return undefined;
    // Until now, what arrives late was missing from the levels.
    const settled = 1 + sum(slopes);
    const longer = [...leak, ...slopes].map((share) => share / settled);
    // So much memory, fading so slowly, is a tail.
    if (leak.length === 0 && longer[0] > 0.05 && longer[3] > SLOW_FADING ** 3 * longer[0]) return undefined;
    return { columns, slopes, chiSquare, change: { leak: longer } };
  },
  cuts: ({ leak }) =>
    leak.length > 0 ? [{ change: { leak: leak.slice(0, -1) }, zeroed: [leak.length - 1] }] : [],
  worth: () => CLEAR_SIGMAS ** 2,
};
