import { mean, sum, tabulate } from '../../../base/numbers.js';
import { bitCount } from '../../../link/mapping.js';
import { MISFIT_REMEDY } from '../../fit/check/check.js';
import type { Cause } from '../../model/cause.js';
import type { PointTally, SampledFrame } from '../point-tally.js';
import type { Diagnosis } from '../results.js';
import { counterfactual, type Evidence } from './counterfactual.js';
import { decompose } from './decompose.js';
import { type FrameRange, rangesOf, residualsOf } from './residuals.js';

const MODELLED_FRAMES = 24;
const MOST_SUSPECTS = 6;
// A cause is named when it moves the error rate by this factor and holds this share of the gap.
const LEAST_FACTOR = 1.08;
const LEAST_SHARE = 0.03;
// Of a sound bench's points, hardly ever do more than this share disagree.
const CHANCE_SHARE = 0.1;

/** The simulated BER foresees clipping, but a point that clipping spoils still deserves its explanation. */
function isWorse(point: PointTally): boolean {
  const { ber, high: widest, unseen = 0, unclippedBer } = point.prediction();
  const high = widest - unseen;
  const { verdict, interval } = point.result();
  const clips = ber > LEAST_FACTOR * unclippedBer;
  return (
    verdict === 'worse' ||
    (verdict === 'inconclusive' && interval[0] > high) ||
    (clips && interval[0] > (unclippedBer * high) / ber)
  );
}

/** Whether the two intervals miss each other by less than half of the measured one, as chance makes a few do. */
function isNearMiss(point: PointTally): boolean {
  const {
    interval: [low, high],
    simulatedInterval,
  } = point.result();
  return Math.max(low - simulatedInterval[1], simulatedInterval[0] - high) < (high - low) / 2;
}

/** Each player's mean contribution over every order of joining. `worth` is indexed by the set of players, as bits. */
function shapley(players: number, worth: number[]): number[] {
  const factorial = (n: number): number => (n < 2 ? 1 : n * factorial(n - 1));
  const weight = (others: number): number =>
    (factorial(others) * factorial(players - others - 1)) / factorial(players);
  return tabulate(players, (player) =>
    sum(
      worth.map((without, set) =>
        set & (1 << player) ? 0 : weight(bitCount(set)) * (worth[set | (1 << player)] - without),
      ),
    ),
  );
}

function spread<T>(items: T[], most: number): T[] {
  const stride = Math.ceil(items.length / Math.max(1, most));
  return items.filter((_, i) => i % stride === stride >> 1);
}

/** A few frames that stand for them all. The worst and the upset are chosen apart, so that none is missed for rarity. */
function representatives(frames: FrameRange[], upset: object[], most: number): FrameRange[] {
  const total = (group: FrameRange[]): number => sum(group.map(({ weight }) => weight));
  return [true, false].flatMap((rare) => {
    const group = frames.filter((range) => (range.worst === true || upset.includes(range)) === rare);
    const chosen = spread(group, most);
    return chosen.map((range) => ({ ...range, weight: (range.weight * total(group)) / total(chosen) }));
  });
}

/** How far the measured error rate is from the model's, as a logarithm. */
function gapOf(point: PointTally): number {
  const { bitErrors, symbols, measuredBer } = point.result();
  const floor = bitErrors > 0 ? (0.5 * (measuredBer ?? 0)) / bitErrors : 0.5 / symbols;
  return Math.log(((measuredBer ?? 0) + floor) / (point.prediction().unclippedBer + floor));
}

/** A cause's evidence and remedy, from the photodiode at which it shows most. */
function wordsOf(
  cause: Cause,
  branches: Evidence[],
  numbers?: number[],
): { evidence: string; remedy: string } {
  const found = branches.flatMap(({ traces, all }, n) => {
    const trace = traces.get(cause);
    const shifted = trace?.shift
      ? mean(trace.shift.map((shift, slot) => (all.labels[slot] < 0 ? 0 : shift ** 2 / all.variances[slot])))
      : 0;
    const other = trace?.clips ? mean(all.clipped) : Math.abs((trace?.noiseFactor ?? 1) ** 2 - 1);
    return trace ? [{ ...trace, n, size: shifted + other }] : [];
  });
  const { evidence, remedy, n } = found.reduce((a, b) => (b.size > a.size ? b : a));
  return { evidence: numbers ? `Photodiode ${numbers[n]}: ${evidence}` : evidence, remedy };
}

/** Each cause's effect on the log error rate of these points, in the direction of `sign`. */
function effectsOf(
  branches: Evidence[],
  points: { tally: PointTally; frames: FrameRange[] }[],
  sign: number,
): Map<Cause, number> {
  const logRates = points.map(({ tally, frames }) => {
    const rate = counterfactual(branches, frames);
    // Rates too low to have shown an error all count alike.
    return (causes: Cause[]): number => Math.log(rate(causes) + 0.5 / tally.symbols);
  });
  const worthOf = (causes: Cause[]): number => sign * mean(logRates.map((logRate) => logRate(causes)));
  let suspects = [...new Set(branches.flatMap(({ traces }) => [...traces.keys()]))];
  if (suspects.length > MOST_SUSPECTS) {
    const alone = new Map(suspects.map((cause) => [cause, worthOf([cause])]));
    suspects = suspects.sort((a, b) => (alone.get(b) ?? 0) - (alone.get(a) ?? 0)).slice(0, MOST_SUSPECTS);
  }
  const worth = tabulate(2 ** suspects.length, (set) => worthOf(suspects.filter((_, i) => set & (1 << i))));
  return new Map(shapley(suspects.length, worth).map((effect, i) => [suspects[i], Math.max(0, effect)]));
}

/** Where measured and simulated BER disagree, shares the gap in log error rate among its causes, from the samples. */
export function diagnose(tallies: PointTally[], slotSeconds: number, adapt: boolean): Diagnosis {
  const where = (test: (point: PointTally) => boolean): number[] =>
    tallies.flatMap((point, i) => (test(point) ? [i] : []));
  const worse = where(isWorse);
  const better = where((point) => point.result().verdict === 'better');
  const [direction, points, sign] =
    worse.length >= better.length ? (['worse', worse, 1] as const) : (['better', better, -1] as const);
  const withinChance =
    points.length <= Math.ceil(CHANCE_SHARE * tallies.length) && points.every((i) => isNearMiss(tallies[i]));
  if (points.length === 0) return { direction: null, points, withinChance, causes: [] };

  const kept = tallies.flatMap((tally) => tally.sampledFrames());
  const numbersOf = ({ frame }: SampledFrame): number[] =>
    frame.receiver.branches.map(({ photodiode }) => photodiode + 1);
  // A photodiode may have been given up, or won back, when the run measured again.
  const ranges = rangesOf(
    kept.filter((one) => String(numbersOf(one)) === String(numbersOf(kept[kept.length >> 1]))),
  );
  const chosen = spread(points, MODELLED_FRAMES)
    .map((point) => ({ tally: tallies[point], frames: ranges.filter(({ frame }) => frame.point === point) }))
    .filter(({ frames }) => frames.length > 0);
  if (chosen.length === 0) return { direction, points, withinChance, causes: [] };
  const numbers = numbersOf(ranges[0]);
  const branches = numbers.map((_, n) => {
    const all = residualsOf(ranges, n, slotSeconds, adapt);
    return { all, ...decompose(all) };
  });
  const upset = branches.flatMap((branch) => branch.upset);
  const effects = effectsOf(
    branches,
    chosen.map(({ tally, frames }) => ({
      tally,
      frames: representatives(frames, upset, MODELLED_FRAMES / chosen.length),
    })),
    sign,
  );
  const several = ranges[0].frame.receiver.epoch.calibration.photodiodes && numbers;
  const words = new Map([...effects.keys()].map((cause) => [cause, wordsOf(cause, branches, several)]));
  const gap = sign * mean(chosen.map(({ tally }) => gapOf(tally)));
  const explained = sum(effects.values());
  if (explained < gap / 2 && !points.every((i) => isNearMiss(tallies[i]))) {
    effects.set('unexplained', (effects.get('unexplained') ?? 0) + gap - explained);
    const evidence = `The BER is ${Number(Math.exp(gap).toPrecision(2))} times ${direction === 'worse' ? 'above' : 'below'} the model's, and the flaws that the samples show account for a factor of ${Math.exp(explained).toFixed(2)}.`;
    if (!words.has('unexplained'))
      words.set('unexplained', { evidence, remedy: `Calibrate again, for longer. ${MISFIT_REMEDY}` });
  }
  const causes = [...words]
    .map(([cause, text]) => ({ cause, share: (effects.get(cause) ?? 0) / sum(effects.values()), ...text }))
    .filter(({ cause, share }) => (effects.get(cause) ?? 0) > Math.log(LEAST_FACTOR) && share >= LEAST_SHARE)
    .sort((a, b) => b.share - a.share);
  const owned = causes.some(({ cause }) => cause === 'unexplained');
  return {
    direction,
    points,
    withinChance,
    causes,
    ...(owned && { misfits: branches.flatMap(({ misfits }) => misfits) }),
  };
}
