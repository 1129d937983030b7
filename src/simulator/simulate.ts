import { availableParallelism } from 'node:os';
import { check } from '../base/check.js';
import { outcome } from '../base/generators.js';
import { berInterval, type ErrorCounts } from '../base/interval.js';
import { tabulate } from '../base/numbers.js';
import { fromDb } from '../base/power.js';
import { type WorkingEvent, Workshop } from '../base/workshop.js';
import { receivedPoints } from '../link/channel.js';
import { type Budget, designChannel, heavyStepMs } from '../link/design.js';
import { type ReceiverNoise, sameNoise } from '../link/noise.js';
import { pointErrorRates, type SampledRates } from '../link/points/error-rate.js';
import { impliedSettings } from '../link/request.js';
import { type OpenLink, usefulDecibels } from '../link/required-power.js';
import { type Scheme, schemesOf } from '../link/schemes.js';
import { type Job, runJobs } from './pool.js';
import { type SimulationRequest, simulationRequestSchema } from './request.js';

/** Part of what a seed means: another size gives other counts. */
const BLOCK_SYMBOLS = 2 ** 21;
const STREAMS_PER_POINT = 2 ** 32;
const SWEEP_STEPS = 12;

export interface SimulatedPoint {
  scheme: Scheme;
  power: number;
  symbols: number;
  bitErrors: number;
  ber: number;
  interval: [low: number, high: number];
  /** The model's BER. With several photodiodes it is sampled, and has a standard error above 0. */
  exactBer: number;
  exactBerStandardError: number;
}

/** The JSON of `cabm simulate`. */
export interface Simulation {
  gains: number[];
  channel: number[][];
  bits: number;
  noise: number;
  varsigma: number;
  budget: Budget;
  peak: number | null;
  seed: number;
  warnings: string[];
  points: SimulatedPoint[];
}

export interface SimulationOptions {
  signal?: AbortSignal;
  /** Is told how the designs are going, if they take long. */
  onWorking?: (event: WorkingEvent) => void;
  /** Is given the symbols done and the symbols in all. */
  onProgress?: (done: number, total: number) => void;
}

interface Trial {
  scheme: Scheme;
  power: number;
  points: Float64Array;
  warnings: string[];
  counts: ErrorCounts;
}

/**
 * Powers a whole number of decibels apart, over the useful part of every curve.
 * @public A workshop calls it by name.
 */
export function sweep(links: OpenLink[]): number[] {
  const { from, to } = usefulDecibels(links, 1e-5);
  const step = Math.ceil((to - from) / SWEEP_STEPS);
  return tabulate(Math.ceil((to - from) / step) + 1, (i) => fromDb(to - i * step)).reverse();
}

/** @public A workshop calls it by name. */
export function prepare(link: OpenLink, power: number): Trial {
  const design = designChannel({ ...link, power });
  const { scheme, warnings } = design;
  const counts = { symbols: 0, bitErrors: 0, squaredBitErrors: 0 };
  return { scheme, power, points: receivedPoints(link.channel, design.symbols), warnings, counts };
}

/** Each warning once, with the schemes that it is about unless it is about them all. */
function gatherWarnings(trials: Trial[]): string[] {
  const namesOf = (some: Trial[]): Scheme[] => [...new Set(some.map(({ scheme }) => scheme))];
  return [...new Set(trials.flatMap(({ warnings }) => warnings))].map((warning) => {
    const schemes = namesOf(trials.filter(({ warnings }) => warnings.includes(warning)));
    return schemes.length < namesOf(trials).length ? `${schemes.join(', ')}: ${warning}` : warning;
  });
}

/** @public A workshop calls it by name. */
export function modelOf(points: Float64Array, noise: ReceiverNoise, seed: number): SampledRates {
  return pointErrorRates(points, noise, { seed });
}

function summarise(trial: Trial, bits: number, model: SampledRates): SimulatedPoint {
  const { scheme, power, counts } = trial;
  const { symbols, bitErrors } = counts;

  return {
    scheme,
    power,
    symbols,
    bitErrors,
    ber: bitErrors / (symbols * bits),
    interval: berInterval(counts, bits),
    exactBer: model.ber,
    exactBerStandardError: model.berStandardError,
  };
}

/** Monte Carlo error rates beside the model's. A seed gives the same counts on any number of workers. */
export async function simulate(
  request: SimulationRequest,
  options: SimulationOptions = {},
): Promise<Simulation> {
  const checked = check(simulationRequestSchema, request);
  const { varsigma, budget, symbols, seed, workers = availableParallelism() } = checked;
  const schemes = schemesOf(checked);
  const implied = impliedSettings({ ...checked, scheme: schemes });
  const { channel, gains, bits, peak } = implied;
  const settings = { gains, channel, bits, noise: checked.noise, varsigma, budget };
  const noise = sameNoise({ variance: checked.noise, varsigma }, channel.length);
  const links = schemes.map((scheme) => ({ ...implied, noise, budget, scheme }));
  const { signal, onWorking } = options;
  const workshop = new Workshop(
    import.meta.url,
    2 * links.length * (checked.power?.length ?? SWEEP_STEPS),
    heavyStepMs(bits, channel.length),
    signal,
  );
  const [trials, models]: [Trial[], SampledRates[]] = [[], []];
  try {
    const powers = checked.power ?? (await outcome(workshop.run(sweep, links), onWorking));
    for (const link of links)
      for (const power of powers) trials.push(await outcome(workshop.run(prepare, link, power), onWorking));
    for (const { points } of trials)
      models.push(await outcome(workshop.run(modelOf, points, noise, seed), onWorking));
  } finally {
    workshop.close();
  }

  let finished = 0;
  function* jobs(): Generator<Job> {
    for (const [index, { points, counts }] of trials.entries()) {
      const done = (more: ErrorCounts): void => {
        counts.symbols += more.symbols;
        counts.bitErrors += more.bitErrors;
        counts.squaredBitErrors += more.squaredBitErrors;
        finished += more.symbols;
        options.onProgress?.(finished, symbols * trials.length);
      };
      for (
        let left = symbols, stream = index * STREAMS_PER_POINT;
        left > 0;
        left -= BLOCK_SYMBOLS, stream++
      ) {
        yield { block: { points, noise, symbols: Math.min(left, BLOCK_SYMBOLS), seed, stream }, done };
      }
    }
  }
  await runJobs(jobs(), workers, signal);
  const points = trials.map((trial, k) => summarise(trial, bits, models[k]));
  return { ...settings, peak: peak ?? null, seed, warnings: gatherWarnings(trials), points };
}
