import { clamp, percent } from '../../base/numbers.js';
import { clamped, stepsBack } from '../../dsp/vectors.js';
import { type MemoryModel, worthDecisions } from '../fit/memory-model.js';
import type { Asymmetry, Fitted } from '../model/calibration.js';
import type { IsiStage, SlotLight } from '../model/isi.js';
import { general } from './finding.js';
import { type Flaw, shifting } from './flaw.js';

const SHARE = { least: -0.5, most: 0.9 };
const MOST_IDLE = 3;
const MEND =
  'Raise slotUs, and on a board settleUs. A saturated phototransistor needs a smaller load resistor, and a white LED a blue filter.';

/** A first-order lag whose speed depends on the way that it is going. */
class LagStage implements IsiStage {
  /** How far it had got by the end of the last slot. */
  readonly state = new Float64Array(1);
  readonly reach: number;
  readonly fading = [];
  private readonly rise: number;
  private readonly fall: number;
  /** The share of what is missing at the sample that is still missing at the slot's end. */
  private readonly riseKept: number;
  private readonly fallKept: number;

  constructor({ rise, fall, idle }: Asymmetry) {
    this.rise = rise;
    this.fall = fall;
    this.riseKept = Math.abs(rise) ** idle;
    this.fallKept = Math.abs(fall) ** idle;
    this.reach = Math.ceil(Math.log(1e-3) / Math.log(Math.max(1e-3, Math.abs(rise), Math.abs(fall))));
  }

  peek(light: SlotLight): void {
    const step = this.state[0] - light.level;
    light.level += step * (step > 0 ? this.fall : this.rise);
  }

  push(light: SlotLight): void {
    const step = this.state[0] - light.level;
    const missing = step * (step > 0 ? this.fall : this.rise);
    this.state[0] = light.level + missing * (step > 0 ? this.fallKept : this.riseKept);
    light.level += missing;
  }
}

const bounded = (share: number): number => clamp(share, SHARE.least, SHARE.most);

const model: MemoryModel = {
  stages: ({ asymmetry }) => (asymmetry ? [new LagStage(asymmetry)] : []),
  parameters: ({ asymmetry: lag }) => (lag ? [lag.rise, lag.fall - lag.rise, lag.idle] : []),
  withParameters: ([rise, extra, idle], { asymmetry: old }) => ({
    asymmetry: old && {
      rise: bounded(rise),
      fall: bounded(rise + extra),
      idle: clamp(clamp(idle, old.idle - 0.5, old.idle + 0.5), 0, MOST_IDLE),
    },
  }),
  grow({ asymmetry }, { traffic, regression }) {
    if (asymmetry) return undefined;
    const steps = stepsBack(traffic.light, 1);
    const columns = [steps, clamped(steps, 0, Infinity)];
    const { slopes, chiSquare, costOf } = regression.on(columns);
    const [rise, extra] = slopes;
    if (!(costOf([[1, extra]]) > worthDecisions(regression.count))) return undefined;
    const settled = Math.max(0.5, 1 + rise + extra / 2);
    const lag = { rise: bounded(rise / settled), fall: bounded((rise + extra) / settled), idle: 0 };
    return { change: { asymmetry: lag }, chiSquare, slopes, columns };
  },
  cuts: ({ asymmetry }) => (asymmetry ? [{ change: { asymmetry: undefined }, zeroed: [1] }] : []),
  worth: worthDecisions,
};

function arrivals({ rise, fall }: Asymmetry): string {
  if (Math.min(rise, fall) < 0 || Math.abs(rise - fall) < 0.02)
    return `steps up and down differ by ${percent(Math.abs(fall - rise))} in how much arrives within the slot`;
  return `${percent(1 - rise)} of a step up arrives within its slot, and ${percent(1 - fall)} of a step down`;
}

/** Memory that depends on the direction of a step, as of a phosphor or a saturated phototransistor. */
export const asymmetry: Flaw = {
  name: 'asymmetry',
  memory: [model],
  findings: [
    ({ asymmetry: lag }) =>
      lag !== undefined &&
      general(
        'asymmetry',
        `The reading has a slow ${lag.fall > lag.rise ? 'fall' : 'rise'}: ${arrivals(lag)}.`,
        `cabm allows for it while compensation is on, at a cost in noise. ${MEND}`,
      ),
  ],
  summary: ({ asymmetry: lag }) => lag && arrivals(lag),
  needsDecisions: (fitted) => fitted.asymmetry !== undefined,
  absent: () => ({ asymmetry: undefined }),
  trace: shifting(
    (size) => `Steps down and steps up settle at different speeds, which moves samples by ${size}.`,
    MEND,
  ),
};

const evenly = (extra: number): Partial<Fitted> => ({
  asymmetry: { rise: bounded(-extra / 2), fall: bounded(extra / 2), idle: 0 },
});

/** Behind an FFE, only the difference of fall and rise is fitted. What they share would trade off against the leak. */
export const equalisedAsymmetry: Flaw = {
  ...asymmetry,
  memory: [
    {
      ...model,
      parameters: (fitted) => model.parameters(fitted).slice(1, 2),
      withParameters: ([extra], fitted) => (fitted.asymmetry ? evenly(extra) : {}),
      grow(fitted, probe) {
        const growth = model.grow(fitted, probe);
        return (
          growth && {
            ...growth,
            change: evenly(growth.slopes[1]),
            chiSquare: 2 * worthDecisions(probe.regression.count),
          }
        );
      },
      cuts: (fitted) => model.cuts(fitted).map((cut) => ({ ...cut, zeroed: [0] })),
    },
  ],
};
