/** What a decoder can know of each bit: its log-likelihood ratio, and the rates that those ratios allow. */
import { clamp, sum } from '../../../base/numbers.js';
import { type AuxiliaryChannel, fitChannel, Likelihoods, NEGLIGIBLE_NATS } from './auxiliary-channel.js';
import type { Observed } from './observed.js';

/** In bits per symbol. */
export interface MeasuredRates {
  information: number;
  gmi: number;
  /** 95%, from the scatter of the symbols. */
  gmiInterval: [low: number, high: number];
}

const Z = 1.96;
// Keeps the product of ten bits' odds finite.
const MOST_NATS = 60;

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
  const likelihoods = new Likelihoods(frame, channel);
  const ratios = new Float32Array(frame.labels.length * bits);
  for (let symbol = 0, at = 0; symbol < frame.labels.length; symbol++) {
    const logs = likelihoods.of(symbol);
    for (let mask = 1 << (bits - 1); mask > 0; mask >>= 1)
      ratios[at++] = logSum(logs, mask, 0) - logSum(logs, mask, mask);
  }
  return ratios;
}

/** Adds the nats that each symbol leaves in doubt: of its label, of its bits one by one, and the square of that. */
function addEquivocation(
  equivocation: Record<'label' | 'bits' | 'squares', number>,
  frame: Observed,
  channel: AuxiliaryChannel,
  bits: number,
): void {
  const likelihoods = new Likelihoods(frame, channel);
  const agreeing = new Float64Array(bits);
  for (let symbol = 0; symbol < frame.labels.length; symbol++) {
    const logs = likelihoods.of(symbol);
    const sent = frame.labels[symbol];
    let total = 1;
    for (let bit = 0; bit < bits; bit++) agreeing[bit] = 1;
    for (let label = 0; label < logs.length; label++) {
      const lead = logs[label] - logs[sent];
      if (label === sent || lead < -NEGLIGIBLE_NATS / 2) continue;
      const odds = Math.exp(Math.min(lead, MOST_NATS));
      total += odds;
      for (let bit = 0; bit < bits; bit++) agreeing[bit] += odds * (~((label ^ sent) >> bit) & 1);
    }
    if (total === 1) continue;
    let product = 1;
    for (let bit = 0; bit < bits; bit++) product *= total / agreeing[bit];
    const lost = Math.log(product);
    equivocation.label += Math.log(total);
    equivocation.bits += lost;
    equivocation.squares += lost * lost;
  }
}

/**
 * The information is K − mean log2 Σ_j q(y|j) / q(y|sent). The GMI takes the same for each bit, with the labels
 * that share that bit of the one sent in the denominator, and adds them. Null if no symbol arrived.
 */
export function measuredRates(frames: Observed[], bits: number): MeasuredRates | null {
  const symbols = sum(frames.map(({ labels }) => labels.length));
  if (symbols === 0) return null;

  const equivocation = { label: 0, bits: 0, squares: 0 };
  // Each epoch has its own design, and perhaps its own photodiodes.
  for (const epoch of new Set(frames.flatMap((frame) => (frame.labels.length > 0 ? frame.epoch : [])))) {
    const own = frames.filter((frame) => frame.epoch === epoch);
    const channel = fitChannel(own);
    for (const frame of own) addEquivocation(equivocation, frame, channel, bits);
  }
  const { label: labelNats, bits: bitNats, squares } = equivocation;
  const rate = (nats: number): number => clamp(bits - (Math.LOG2E * nats) / symbols, 0, bits);
  // As if one more symbol had been wholly in doubt, so that a point with no error still has an interval.
  const margin = Z * Math.sqrt(Math.max(0, squares - bitNats ** 2 / symbols) + (bits * Math.LN2) ** 2);
  const lost = Math.max(labelNats, bitNats);
  return {
    information: rate(labelNats),
    gmi: rate(lost),
    gmiInterval: [rate(lost + margin), rate(lost - margin)],
  };
}
