import { availableParallelism } from 'node:os';
import { check } from '../base/check.js';
import { berInterval, type ErrorCounts } from '../base/interval.js';
import { tabulate } from '../base/numbers.js';
import { fromDb } from '../base/power.js';
import { type Budget, designLevels, designLink, type Scheme } from '../link/design.js';
import { errorRates } from '../link/error-rate.js';
import type { Noise } from '../link/noise.js';
import { impliedSettings } from '../link/request.js';
import { type Channel, usefulDecibels } from '../link/required-power.js';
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
  exactBer: number;
}

/** The JSON of `cabm simulate`. */
export interface Simulation {
  gains: number[];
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
  /** Is given the symbols done and the symbols in all. */
  onProgress?: (done: number, total: number) => void;
}

interface Trial {
  scheme: Scheme;
  power: number;
  levels: Float64Array;
  warnings: string[];
  counts: ErrorCounts;
}

/** Powers a whole number of decibels apart, over the useful part of every curve. */
function sweep(channels: Channel[]): number[] {
  const { from, to } = usefulDecibels(channels, 1e-5);
  const step = Math.ceil((to - from) / SWEEP_STEPS);
  return tabulate(Math.ceil((to - from) / step) + 1, (i) => fromDb(to - i * step)).reverse();
}

function prepare(channel: Channel, power: number): Trial {
  const design = designLink({ ...channel, power });
  const { scheme, warnings } = design;
  const counts = { symbols: 0, bitErrors: 0, squaredBitErrors: 0 };
  return { scheme, power, levels: designLevels(design), warnings, counts };
}

/** Each warning once, with the schemes that it is about unless it is about them all. */
function gatherWarnings(trials: Trial[]): string[] {
  const schemesOf = (some: Trial[]): Scheme[] => [...new Set(some.map(({ scheme }) => scheme))];
  return [...new Set(trials.flatMap(({ warnings }) => warnings))].map((warning) => {
    const schemes = schemesOf(trials.filter(({ warnings }) => warnings.includes(warning)));
    return schemes.length < schemesOf(trials).length ? `${schemes.join(', ')}: ${warning}` : warning;
  });
}

function summarise({ scheme, power, levels, counts }: Trial, bits: number, noise: Noise): SimulatedPoint {
  const { symbols, bitErrors } = counts;
  const interval = berInterval(counts, bits);
  const exactBer = errorRates(levels, noise).ber;
  return { scheme, power, symbols, bitErrors, ber: bitErrors / (symbols * bits), interval, exactBer };
}

/** Monte Carlo error rates beside the exact ones. A seed gives the same counts on any number of workers. */
export async function simulate(
  request: SimulationRequest,
  options: SimulationOptions = {},
): Promise<Simulation> {
  const checked = check(simulationRequestSchema, request);
  const { varsigma, budget, symbols, seed, workers = availableParallelism() } = checked;
  const { gains, bits, peak } = impliedSettings(checked);
  const settings = { gains, bits, noise: checked.noise, varsigma, budget };
  const noise = { variance: checked.noise, varsigma };
  const channels = [...new Set(checked.scheme)].map((scheme) => ({ ...settings, peak, scheme }));
  const powers = checked.power ?? sweep(channels);
  const trials = channels.flatMap((channel) => powers.map((power) => prepare(channel, power)));

  let finished = 0;
  function* jobs(): Generator<Job> {
    for (const [index, { levels, counts }] of trials.entries()) {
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
        yield { block: { levels, noise, symbols: Math.min(left, BLOCK_SYMBOLS), seed, stream }, done };
      }
    }
  }
  await runJobs(jobs(), workers, options.signal);
  const points = trials.map((trial) => summarise(trial, bits, noise));
  return { ...settings, peak: peak ?? null, seed, warnings: gatherWarnings(trials), points };
}
