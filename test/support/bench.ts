import { outcome } from '../../src/base/generators.js';
import { gaussianTail } from '../../src/base/special.js';
import { measureCalibration } from '../../src/bench/calibration/calibrate.js';
import { runExperiment } from '../../src/bench/experiments/run/run.js';
import { runOptionsSchema } from '../../src/bench/model/settings.js';
import { parseRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';

export const GAINS = [180, 420, 300, 820, 560, 700];

/** Six LEDs with σ = 4 on an offset of 40, unless `optics` says otherwise. */
export function rigFile(optics = {}, rest = {}) {
  const all = { ...('room' in optics ? {} : { gains: GAINS }), offset: 40, sigma: 4, ...optics };
  return {
    name: 'test',
    driver: 'simulated',
    leds: (all.gains ?? all.room.leds).length,
    optics: all,
    ...rest,
  };
}

export async function virtualRig(optics = {}, seed = 1, rest = {}) {
  return openRig(await parseRig(rigFile(optics, rest)), { seed });
}

export async function calibrated(optics = {}, seed = 1, seconds = undefined, rest = {}) {
  return (await outcome(measureCalibration(await virtualRig(optics, seed, rest), { seed, seconds })))
    .calibration;
}

/** Runs the experiment with no logbook, and gives its last event with all that came before. */
export async function runOnRig(rig, options) {
  const events = [];
  try {
    for await (const event of runExperiment(rig, runOptionsSchema.parse(options))) events.push(event);
  } finally {
    await rig.close();
  }
  const of = (type) => events.filter((event) => event.type === type);
  const [{ settings, epoch }] = of('started');
  const epochs = [epoch, ...of('epoch').map((event) => event.epoch)];
  const frames = of('frame').map(({ frame }) => frame);
  const warnings = of('warning').map(({ message }) => message);
  return { ...events.at(-1), ...events.at(-1).results, settings, info: rig.info, epochs, frames, warnings };
}

export async function runOn(optics, options, rest = {}) {
  const { seed = 1 } = options;
  return runOnRig(await virtualRig(optics, seed, rest), { ...options, seed });
}

/** The BER of nearest-level detection that knows the true levels, summed plainly over every reading of a 10-bit ADC. */
export function perfectBer(levels: number[], sigma = 4, offset = 40): number {
  let errors = 0;
  for (let reading = 0; reading <= 1023; reading++) {
    const gaps = levels.map((level) => Math.abs(reading - offset - level));
    const decided = gaps.indexOf(Math.min(...gaps));
    for (const [sent, level] of levels.entries()) {
      const above = (edge) => gaussianTail((edge - offset - level) / sigma);
      const chance =
        (reading === 0 ? 1 : above(reading - 0.5)) - (reading === 1023 ? 0 : above(reading + 0.5));
      errors += chance * [...(sent ^ decided).toString(2)].filter((bit) => bit === '1').length;
    }
  }
  return errors / levels.length / Math.log2(levels.length);
}

/** The levels that a plan's codes give on linear LEDs with these gains. */
export function trueLevels({ design, codes }, gains = GAINS): number[] {
  return design.symbols.map(({ led, label }) => (gains[led - 1] * codes[label]) / 4095);
}

export const seeds = (count: number) => Array.from({ length: count }, (_, i) => i + 1);
