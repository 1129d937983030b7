/** Chooses which kinds of memory a sweep shows, and tunes them all together by Gauss-Newton steps. */

import { sum } from '../../base/numbers.js';
import type { Slopes } from '../../dsp/regression.js';
import { mixed } from '../../dsp/vectors.js';
import type { Fitted } from '../model/calibration.js';
import { through } from '../model/isi.js';
import type { MemoryModel } from './memory-model.js';
import type { SweepFit } from './sweep-fit.js';

const NUDGE = 1e-4;
const MOST_STEPS = 5;
// Where two kinds of memory are much alike, a whole step may overshoot.
const STEP_SHARES = [1, 0.3, 0.1];
const MOST_ROUNDS = 6;
// A step that would gain less χ² than this is not worth another.
const SETTLED = 3;
// During the search, nor is one that would gain less than this share of the variance.
const ROUGHLY = 0.002;

function withParameters(fitted: Fitted, models: MemoryModel[], values: number[][]): Fitted {
  return Object.assign({ ...fitted }, ...models.map((model, k) => model.withParameters(values[k], fitted)));
}

/** Gives the last step, which knows how well each parameter is determined; nothing if there are none. */
function tune(fit: SweepFit, models: MemoryModel[]): Slopes | undefined {
  for (let steps = 1; ; steps++) {
    const { fitted, signal, traffic, physics } = fit;
    const values = models.map((model) => model.parameters(fitted));
    const response = fit.response();
    const columns = values.flatMap((own, k) =>
      own.map((value, j) => {
        const nudged = withParameters(fitted, models, values.with(k, own.with(j, value + NUDGE)));
        // The levels will be scaled with it.
        const scale = response / fit.response(nudged);
        return mixed(scale / NUDGE, through(physics.stagesOf(nudged), traffic), -1 / NUDGE, signal);
      }),
    );
    if (columns.length === 0) return undefined;
    const regression = fit.regression();
    const step = regression.on(columns);
    const moved = (share: number): Fitted => {
      const moves = [...step.slopes];
      return withParameters(
        fitted,
        models,
        values.map((own) => own.map((value) => value + share * (moves.shift() ?? 0))),
      );
    };
    if (
      !STEP_SHARES.some((share) => fit.tryMemory(moved(share))) ||
      step.chiSquare < (fit.searching ? Math.max(SETTLED, ROUGHLY * regression.count) : SETTLED) ||
      steps === MOST_STEPS
    )
      return step;
  }
}

/** A change of structure may add noise until it is tuned. */
function adopt(fit: SweepFit, change: Partial<Fitted>): boolean {
  const taken = fit.tryMemory(change, Infinity);
  if (taken) fit.rewhiten();
  return taken;
}

/** The part of the memory that is least worth its keep, if any is not. */
function leastWorth(
  fit: SweepFit,
  models: MemoryModel[],
  step: Slopes,
  slots: number,
): Partial<Fitted> | undefined {
  const counts = models.map((model) => model.parameters(fit.fitted).length);
  return models
    .flatMap((model, k) => {
      const [first, values] = [sum(counts.slice(0, k)), model.parameters(fit.fitted)];
      return model.cuts(fit.fitted).map(({ change, zeroed, held = [] }) => ({
        change,
        worth:
          step.costOf([...zeroed, ...held].map((j) => [first + j, held.includes(j) ? 0 : values[j]])) /
          model.worth(slots),
      }));
    })
    .filter(({ worth }) => !(worth > 0.75))
    .sort((a, b) => a.worth - b.worth)[0]?.change;
}

/**
 * Says whether it added or removed anything.
 * @param leastShare Nothing is added that explains less of the variance.
 */
export function fitMemory(fit: SweepFit, models: MemoryModel[], leastShare = 0): boolean {
  const structure = (): string => models.map((model) => model.parameters(fit.fitted).length).join();
  const tried = new Set<string>();
  const before = structure();
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const step = tune(fit, models);
    const regression = fit.regression();
    const cut = step && leastWorth(fit, models, step, regression.count);
    if (cut && adopt(fit, cut)) continue;
    // What was once added here and cut again would only be added again.
    if (!fit.searching || tried.has(structure())) break;
    tried.add(structure());
    const probe = { traffic: fit.traffic, regression };
    const [best] = models
      .flatMap((model) => {
        const growth = model.grow(fit.fitted, probe);
        const surplus = (growth?.chiSquare ?? 0) - model.worth(regression.count);
        return growth && surplus > leastShare * regression.count ? [{ ...growth, surplus }] : [];
      })
      .sort((a, b) => b.surplus - a.surplus);
    if (!best || !adopt(fit, best.change)) break;
  }
  return structure() !== before;
}
