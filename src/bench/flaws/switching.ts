import { clamp, percent } from '../../base/numbers.js';
import { addScaled } from '../../dsp/vectors.js';
import { type MemoryModel, worthDecisions } from '../fit/memory-model.js';
import type { Switching } from '../model/calibration.js';
import { type IsiStage, SEVERAL, type SlotLight, through } from '../model/isi.js';
import { general, largest } from './finding.js';
import { type Flaw, shifting } from './flaw.js';

const KEYS = ['astray', 'late', 'astrayLater', 'afterglow'] as const;
const [LAST_LED, WAS_LIT, LAST_LEVEL] = [0, 1, 2];
const MEND = 'Raise slotUs, and on a board settleUs. Or use switches that turn off faster.';

const sharesOf = (values: number[]): Switching => {
  const [astray, late, astrayLater, afterglow] = values.map((value) => clamp(value, -0.9, 0.9));
  return { astray, late, astrayLater, afterglow };
};

class SwitchStage implements IsiStage {
  readonly state = new Float64Array(3);
  readonly reach = 1;
  readonly fading = [];
  /** By LED from 1. */
  private readonly gains: Float64Array;

  constructor(
    private readonly shares: Switching,
    gains: number[],
  ) {
    this.gains = Float64Array.of(0, ...gains);
  }

  disorder(drive: number): number {
    const { astray, astrayLater, afterglow } = this.shares;
    return largest([astray, astrayLater, afterglow]) * Math.max(...this.gains) * drive;
  }

  peek(light: SlotLight): void {
    const { state, shares } = this;
    const { level, led } = light;
    const last = state[LAST_LED] | 0;
    // LEDs that are lit together have a driver each, and no switch between them.
    if (led === SEVERAL || last === SEVERAL) return;
    const elsewhere = last === led || last === 0 ? 0 : this.gains[last] * light.drive - level;
    if (state[WAS_LIT] === 0) light.level = level * (1 - shares.late) + shares.astrayLater * elsewhere;
    else if (last !== led)
      light.level = level + shares.astray * elsewhere + shares.afterglow * state[LAST_LEVEL];
  }

  push(light: SlotLight): void {
    const { state } = this;
    const { level, led } = light;
    this.peek(light);
    if (led > 0) state[LAST_LED] = led;
    state[WAS_LIT] = led;
    state[LAST_LEVEL] = level;
  }
}

const model: MemoryModel = {
  stages: ({ switching, gains }) => (switching ? [new SwitchStage(switching, gains)] : []),
  parameters: ({ switching }) => (switching ? KEYS.map((key) => switching[key]) : []),
  withParameters: (values, { switching }) => ({ switching: switching && sharesOf(values) }),
  grow({ switching, gains }, { traffic, regression }) {
    if (switching || gains.length < 2) return undefined;
    const lone = (key: string): SwitchStage =>
      new SwitchStage({ ...sharesOf([0, 0, 0, 0]), [key]: 1 }, gains);
    const columns = KEYS.map((key) => through([lone(key)], traffic));
    for (const column of columns) addScaled(column, traffic.light, -1);
    const { slopes, chiSquare } = regression.on(columns);
    return { change: { switching: sharesOf(slopes) }, chiSquare, slopes, columns };
  },
  cuts: ({ switching }) =>
    switching ? [{ change: { switching: undefined }, zeroed: [...KEYS.keys()] }] : [],
  worth: worthDecisions,
};

function switchText({ astray, late, astrayLater, afterglow }: Switching): string {
  const texts: [number, string][] = [
    [astray, `on a change of LED, ${percent(astray)} of the current still lights the previous one`],
    [afterglow, `on a change of LED, ${percent(afterglow)} of the previous one's light lingers`],
    // A sweep has fewer slots after darkness, so these count for less.
    [astrayLater / 2, `after darkness, ${percent(astrayLater)} of the current still lights the previous LED`],
    [late / 2, `after darkness, ${percent(late)} of an LED's light is missing`],
  ];
  return texts.reduce((a, b) => (Math.abs(b[0]) > Math.abs(a[0]) ? b : a))[1];
}

/** Memory that depends on which LED was lit before. */
export const switching: Flaw = {
  name: 'switching',
  memory: [model],
  findings: [
    ({ switching: shares }) =>
      shares !== undefined &&
      general(
        'switching',
        `The LEDs have a slow switch: ${switchText(shares)}.`,
        `cabm allows for it while compensation is on. ${MEND}`,
      ),
  ],
  summary: ({ switching: shares }) => shares && switchText(shares),
  needsDecisions: (fitted) => fitted.switching !== undefined,
  absent: () => ({ switching: undefined }),
  trace: shifting((size) => `A sample depends on which LED was lit before it, by ${size}.`, MEND),
};
