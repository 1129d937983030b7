import { mean, sum } from '../../base/numbers.js';
import { centre, regress } from '../../dsp/moments.js';
import { CLEAR_SIGMAS } from '../../dsp/significance.js';
import type { RigInfo } from '../../rig/rig.js';
import { fitMemory } from '../fit/fit-memory.js';
import type { MemoryModel } from '../fit/memory-model.js';
import type { Observations } from '../fit/observations.js';
import { SweepFit } from '../fit/sweep-fit.js';
import { COUPLED_SHARE } from '../flaws/coupling.js';
import type { Flaw } from '../flaws/flaw.js';
import { motionOf, stagesOf } from '../flaws/list.js';
import type { Misfit } from '../model/calibration.js';
import type { Conditioning } from '../model/front-end.js';
import { heldOutMisfits } from './survey.js';

const MOST_PASSES = 6;
const FINAL_PASSES = 2;
// A pass that changes the variance by less than this share has found all that there is.
const SETTLED = 0.002;

const STRONG_SHARE = 0.1;

const memoryOf = (flaws: Flaw[]): MemoryModel[] => flaws.flatMap(({ memory }) => memory ?? []);

/** A quick look at the slot before, which any memory leaves some trace of. */
function followsEarlierLight({ tamed, traffic: { light } }: SweepFit): boolean {
  const earlier = light.slice(0, -1);
  centre(earlier);
  const { slope, error } = regress(tamed.subarray(1), earlier);
  return Math.abs(slope) > CLEAR_SIGMAS * error;
}

/** Fits every flaw once. Says whether another pass might do better. */
function pass(fit: SweepFit, flaws: Flaw[]): boolean {
  const before = { variance: mean(fit.variances), offset: fit.offset };
  let restructured = false;
  const memory = memoryOf(flaws);
  for (const flaw of flaws) flaw.withdraw?.(fit);
  for (const flaw of flaws) {
    // All the kinds of memory are fitted together, where the first of them stands.
    if (flaw.memory?.[0] === memory[0]) restructured = fitMemory(fit, memory);
    flaw.fit?.(fit);
  }
  fit.refitLevels();
  fit.screen();
  const variance = mean(fit.variances);
  return (
    restructured ||
    Math.abs(variance / before.variance - 1) > SETTLED ||
    (fit.offset - before.offset) ** 2 > SETTLED ** 2 * variance * (fit.hidden.some(Boolean) ? 1 : Infinity)
  );
}

/** Finds the bench's flaws on half of the slots, checks the model on the other half, and then tunes it on all. */
export function fitSweep(
  slots: Observations,
  { adc, equaliser, postcursors = [] }: Conditioning,
  { leds, slotSeconds }: RigInfo,
  flaws: Flaw[],
): { fit: SweepFit; misfits: Misfit[] } {
  const fit = new SweepFit(slots, adc, leds, slotSeconds, { stagesOf, motionOf });
  fit.fitted.equaliser = equaliser;
  fit.startLevels();
  // Outliers spoil the first levels, and those hide the lesser outliers.
  for (let round = 0; round === 0 || (round < 3 && fit.outliers.includes(1)); round++) {
    fit.screen();
    fit.refitLevels();
  }
  fit.screen();
  const settled = 1 + sum(postcursors);
  if (postcursors.length > 0 && settled > 1 + COUPLED_SHARE)
    fit.remember({ leak: postcursors.map((share) => share / settled) });
  // Strong memory would pass for wander, so it is fitted before all else.
  if (fit.fitted.leak.length > 0 || followsEarlierLight(fit)) fitMemory(fit, memoryOf(flaws), STRONG_SHARE);
  let passes = 1;
  while (pass(fit, flaws) && passes < MOST_PASSES) passes++;
  const misfits = heldOutMisfits(fit);
  fit.searching = false;
  fit.refitLevels();
  fit.screen();
  for (let last = Math.min(passes, FINAL_PASSES); last > 0; last--) pass(fit, flaws);
  return { fit, misfits };
}
