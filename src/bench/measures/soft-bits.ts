/** What a decoder can know of each bit: its log-likelihood ratio, and the rates that those ratios allow. */
import { clamp, sum } from '../../base/numbers.js';
import { type AuxiliaryChannel, fitChannel, logLikelihoods, NEGLIGIBLE_NATS } from './auxiliary-channel.js';
import type { Observed } from './observed.js';

/** In bits per symbol. */
export interface MeasuredRates {
  information: number;
  gmi: number;
  /** 95%, from the scatter of the symbols. */
  gmiInterval: [low: number, high: number];
}

const Z = 1.96;

function greatest(logs: Float64Array): number {
  let best = -Infinity;
  for (let label = 0; label < logs.length; label++) if (logs[label] > best) best = logs[label];
  return best;
}

/** ln Σ q(y | label), over the labels whose bits under `mask` are `value`. */
function logSum(logs: Float64Array, mask: number, value: number): number {
  let [best, total] = [-Infinity, 0];
  for (let label = 0; label < logs.length; label++)
    if ((label & mask) === value && logs[label] > best) best = logs[label];
  for (let label = 0; label < logs.length; label++)
    if ((label & mask) === value && logs[label] > best - NEGLIGIBLE_NATS)
      total += Math.exp(logs[label] - best);
  return best + Math.log(total);
}

/** ln P(0)/P(1) for each bit of each symbol, most significant first. */
export function bitRatios(frame: Observed, channel: AuxiliaryChannel, bits: number): Float32Array {
  const logsOf = logLikelihoods(frame, channel);
  const ratios = new Float32Array(frame.labels.length * bits);
  for (let symbol = 0, at = 0; symbol < frame.labels.length; symbol++) {
    const logs = logsOf(symbol);
    for (let mask = 1 << (bits - 1); mask > 0; mask >>= 1)
      ratios[at++] = logSum(logs, mask, 0) - logSum(logs, mask, mask);
  }
  return ratios;
}

/**
 * The information is K − mean log2 Σ_j q(y|j) / q(y|sent). The GMI takes the same for each bit, with the labels
 * that share that bit of the one sent in the denominator, and adds them. Null if no symbol arrived.
 */
export function measuredRates(frames: Observed[], bits: number): MeasuredRates | null {
  const symbols = sum(frames.map(({ labels }) => labels.length));
  if (symbols === 0) return null;
  const channel = fitChannel(frames);
  const agreeing = new Float64Array(bits);
  let [labelDoubt, bitDoubt, squares] = [0, 0, 0];
  for (const frame of frames) {
    const logsOf = logLikelihoods(frame, channel);
    for (let symbol = 0; symbol < frame.labels.length; symbol++) {
      const [logs, sent] = [logsOf(symbol), frame.labels[symbol]];
      const best = greatest(logs);
      // However unlikely the label sent, it must stay in the sums.
      const own = Math.max(logs[sent] - best, -2 * NEGLIGIBLE_NATS);
      let total = Math.exp(own);
      for (let bit = 0; bit < bits; bit++) agreeing[bit] = total;
      for (let label = 0; label < logs.length; label++) {
        if (label === sent || logs[label] - best < own - NEGLIGIBLE_NATS / 2) continue;
        const likelihood = Math.exp(logs[label] - best);
        total += likelihood;
        for (let bit = 0; bit < bits; bit++) agreeing[bit] += likelihood * (~((label ^ sent) >> bit) & 1);
      }
      let odds = 1;
      for (let bit = 0; bit < bits; bit++) odds *= total / agreeing[bit];
      const doubt = Math.log(odds);
      labelDoubt += Math.log(total) - own;
      bitDoubt += doubt;
      squares += doubt * doubt;
    }
  }
  const rate = (nats: number): number => clamp(bits - (Math.LOG2E * nats) / symbols, 0, bits);
  // As if one more symbol had been wholly in doubt, so that a point with no error still has an interval.
  const margin = Z * Math.sqrt(Math.max(0, squares - bitDoubt ** 2 / symbols) + (bits * Math.LN2) ** 2);
  const doubt = Math.max(labelDoubt, bitDoubt);
  return {
    information: rate(labelDoubt),
    gmi: rate(doubt),
    gmiInterval: [rate(doubt + margin), rate(doubt - margin)],
  };
}
