import { runExperiment } from '../../dist/bench/experiments/run/run.js';
import { runOptionsSchema } from '../../dist/bench/model/settings.js';

export const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
export const percent = (trials, holds) => 100 * mean(trials.map((trial) => Number(holds(trial))));

export async function overSeeds(count, trial) {
  const results = [];
  for (let seed = 1; seed <= count; seed++) results.push(await trial(seed));
  return results;
}

/** A run with no logbook: its first point, with the calibration, the design and the diagnosis's causes. */
export async function onePoint(rig, options) {
  let [epoch, results] = [];
  for await (const event of runExperiment(rig, runOptionsSchema.parse(options))) {
    epoch ??= event.epoch;
    results = event.results ?? results;
  }
  await rig.close();
  const { calibration, plans } = epoch;
  return { ...results.points[0], calibration, design: plans[0].design, causes: results.diagnosis.causes };
}
