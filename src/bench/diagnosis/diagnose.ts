import { mean, sum, tabulate } from '../../base/numbers.js';
import { bitCount } from '../../link/mapping.js';
import { FLAWS } from '../flaws/list.js';
import type { PointTally } from '../results/point-tally.js';
import type { Cause, Diagnosis } from '../results/results.js';
import { counterfactual } from './counterfactual.js';
import { decompose } from './decompose.js';
import { explain } from './explain.js';
import { type FrameRange, residualsOf } from './residuals.js';

const MODELLED_FRAMES = 24;
// A cause is named when it moves the error rate by this factor and holds this share of the gap.
const LEAST_FACTOR = 1.08;
const LEAST_SHARE = 0.03;
// Of a sound bench's points, hardly ever do more than this share disagree.
const CHANCE_SHARE = 0.1;

/** The simulated BER foresees clipping, but a point that clipping spoils still deserves its explanation. */
function isWorse(point: PointTally): boolean {
  const { ber, high, unclippedBer } = point.prediction();
  const { verdict, interval } = point.result();
  return verdict === 'worse' || (unclippedBer < ber && interval[0] > (unclippedBer * high) / ber);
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
function representatives(frames: FrameRange[], upset: FrameRange[], most: number): FrameRange[] {
  const total = (group: FrameRange[]): number => sum(group.map(({ weight }) => weight));
  return [true, false].flatMap((rare) => {
    const group = frames.filter((range) => (range.worst === true || upset.includes(range)) === rare);
    const chosen = spread(group, most);
    return chosen.map((range) => ({ ...range, weight: (range.weight * total(group)) / total(chosen) }));
  });
}

/** Where measured and simulated BER disagree, shares the gap in log error rate among its causes, from the samples. */
export function diagnose(tallies: PointTally[], slotSeconds: number): Diagnosis {
  const where = (test: (point: PointTally) => boolean): number[] =>
    tallies.flatMap((point, i) => (test(point) ? [i] : []));
  const worse = where(isWorse);
  const better = where((point) => point.result().verdict === 'better');
  const [direction, points, sign] =
    worse.length >= better.length ? (['worse', worse, 1] as const) : (['better', better, -1] as const);
  const withinChance =
    points.length <= Math.ceil(CHANCE_SHARE * tallies.length) && points.every((i) => isNearMiss(tallies[i]));
  if (points.length === 0) return { direction: null, points, withinChance, causes: [] };

  const all = residualsOf(
    tallies.flatMap((tally) => tally.sampledFrames()),
    slotSeconds,
  );
  const framesByPoint = spread(points, MODELLED_FRAMES)
    .map((point) => all.frames.filter(({ frame }) => frame.point === point))
    .filter((frames) => frames.length > 0);
  if (framesByPoint.length === 0) return { direction, points, withinChance, causes: [] };
  const parts = decompose(all, slotSeconds);
  const present: Record<Cause, boolean> = {
    nonlinearity: parts.nonlinearity.some(Boolean),
    flicker: parts.flicker.some(Boolean),
    drift: true,
    settling: parts.leak !== 0,
    clipping: all.clipped.some(Boolean),
    noise: parts.noiseFactor !== 1,
  };
  const suspects = FLAWS.filter(({ name }) => present[name]);
  const logRates = framesByPoint.map((frames) => {
    const rate = counterfactual(
      all,
      representatives(frames, parts.upset, MODELLED_FRAMES / framesByPoint.length),
      parts,
    );
    // Rates too low to have shown an error all count alike.
    const floor = 0.5 / tallies[frames[0].frame.point].symbols;
    return (causes: Set<Cause>): number => Math.log(rate(causes) + floor);
  });
  const worth = tabulate(2 ** suspects.length, (set) => {
    const causes = new Set(suspects.filter((_, i) => set & (1 << i)).map(({ name }) => name));
    return sign * mean(logRates.map((logRate) => logRate(causes)));
  });
  const effects = shapley(suspects.length, worth).map((effect) => Math.max(0, effect));
  const causes = suspects
    .map((flaw, i) => ({ cause: flaw.name, share: effects[i] / sum(effects), ...explain(flaw, all, parts) }))
    .filter(({ share }, i) => effects[i] > Math.log(LEAST_FACTOR) && share >= LEAST_SHARE)
    .sort((a, b) => b.share - a.share);
  return { direction, points, withinChance, causes };
}
