/** Sparse postcursor ISI: light that arrives again at any later slot, as a cable's reflection makes it. */

import { dot, median, sum } from '../../../base/numbers.js';
import { centre } from '../../../dsp/moments.js';
import { lagSums } from '../../../dsp/spectrum.js';
import { stepsBack } from '../../../dsp/vectors.js';
import { type MemoryModel, worthDecisions } from '../../fit/memory-model.js';
import type { Echo, Fitted } from '../../model/calibration.js';
import type { IsiStage, SlotLight } from '../../model/isi.js';

const MOST_SLOTS = 256;
// An echo that is worth treating shows in so many.
const SEARCHED_SLOTS = 15_000;
const MOST_ECHOES = 24;
// In deviations of a lag's sum. Noise hardly ever stands so high, and an echo that is worth treating stands above 6.
const LEAST_DEVIATIONS = 4.5;
const [LINGERING, HEAD, FIRST] = [0, 1, 2];

class EchoTaps implements IsiStage {
  /** What the echoes leave in the coming sample, and a ring of the levels before. */
  readonly state = new Float64Array(FIRST + MOST_SLOTS);
  readonly reach: number;
  readonly fading = [];
  private readonly own: number;

  constructor(private readonly echoes: Echo[]) {
    this.reach = Math.max(...echoes.map(({ slots }) => slots));
    this.own = 1 - sum(echoes.map(({ share }) => share));
  }

  peek(light: SlotLight): void {
    light.level = this.own * light.level + this.state[LINGERING];
  }

  push(light: SlotLight): void {
    const { state, echoes } = this;
    const { level } = light;
    this.peek(light);
    const head = (state[HEAD] + 1) & (MOST_SLOTS - 1);
    state[HEAD] = head;
    state[FIRST + head] = level;
    let lingering = 0;
    for (const { slots, share } of echoes)
      lingering += share * state[FIRST + ((head + 1 - slots) & (MOST_SLOTS - 1))];
    state[LINGERING] = lingering;
  }
}

const changed = (echoes: Echo[]): Partial<Fitted> => ({ echoes: echoes.length > 0 ? echoes : undefined });

export const echoModel: MemoryModel = {
  stages: ({ echoes }) => (echoes ? [new EchoTaps(echoes)] : []),
  parameters: ({ echoes = [] }) => echoes.map(({ share }) => share),
  withParameters: (shares, { echoes = [] }) =>
    changed(sum(shares) < 0.9 ? echoes.map(({ slots }, k) => ({ slots, share: shares[k] })) : echoes),
  grow({ echoes = [], leak }, { traffic, regression }) {
    const light = traffic.light.slice(0, SEARCHED_SLOTS);
    centre(light);
    const left = regression.weighted(light.length);
    const sums = lagSums(left, light, MOST_SLOTS).map(Math.abs);
    const greatest = Math.max(...sums.subarray(1));
    if (greatest ** 2 < (LEAST_DEVIATIONS ** 2 * dot(left, left) * dot(light, light)) / light.length)
      return undefined;
    // What stands no higher than most lags is a tail or a sag, and what the leak has yet to reach is the leak's.
    if (greatest < 3 * median(sums.subarray(1, 32)) || sums.indexOf(greatest) <= leak.length + 1)
      return undefined;
    const lags = [...sums.keys()]
      .filter(
        (lag) => lag > leak.length && sums[lag] > greatest / 2 && !echoes.some(({ slots }) => slots === lag),
      )
      .slice(0, MOST_ECHOES - echoes.length);
    if (lags.length === 0) return undefined;
    const columns = lags.map((lag) => stepsBack(traffic.light, lag));
    const { slopes, chiSquare } = regression.on(columns);
    const more = lags.map((slots, k) => ({ slots, share: slopes[k] / Math.max(0.5, 1 + sum(slopes)) }));
    return {
      columns,
      slopes,
      chiSquare: chiSquare - (lags.length - 1) * worthDecisions(regression.count),
      figures: [],
      change: changed([...echoes, ...more]),
    };
  },
  cuts: ({ echoes = [] }) => echoes.map((_, k) => ({ change: changed(echoes.toSpliced(k, 1)), zeroed: [k] })),
  worth: worthDecisions,
};
