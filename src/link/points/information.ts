import { clamp, sum, tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { equivocation, levelMixture, noiseDeviation } from '../mixture.js';
import type { Noise, ReceiverNoise } from '../noise.js';
import type { Sampling } from './error-rate.js';
import { Gaussians } from './gaussians.js';

/** In bits per symbol, with all labels equally likely. */
export interface Rates {
  information: number;
  /** What a bit-wise decoder can reach: the sum of each bit's own information. */
  gmi: number;
}

const PRECISION_BITS = 0.002;
const LEAST_DRAWS = 20_000;
/** A label e^−20 times as likely as the one sent changes nothing. */
const NEGLIGIBLE_EXPONENT = 20;

/** By quadrature. A bit leaves in doubt what the label does, less what remains once that bit is known. */
function levelRates(levels: Float64Array, noise: Noise): Rates {
  const bits = Math.log2(levels.length);
  const doubt = (among: (label: number) => boolean): number => {
    const some = levels.filter((_, label) => among(label));
    return equivocation(
      levelMixture(
        some,
        (level) => level,
        noiseDeviation(noise),
        () => 1 / levels.length,
      ),
    );
  };
  const whole = doubt(() => true);
  const known = (bit: number, value: number): number => doubt((label) => ((label >> bit) & 1) === value);
  const information = Math.max(0, bits - whole);
  const gmi = sum(tabulate(bits, (bit) => 1 - whole + known(bit, 0) + known(bit, 1)));
  return { information, gmi: clamp(gmi, 0, information) };
}

const surprise = (chance: number): number => (chance > 0 ? -chance * Math.log(chance) : 0);

/**
 * The mean entropy of the label, and of each of its bits, given the samples. That varies far less from
 * draw to draw than the likelihood of the label sent, and has the same mean.
 */
export function sampledRates(
  points: Float64Array,
  noise: ReceiverNoise,
  { seed = 1, precision = PRECISION_BITS }: Sampling = {},
): Rates {
  const gaussians = new Gaussians(points, noise);
  const { count, size } = gaussians;
  const bits = Math.log2(count);
  const random = new Random(seed, 1);
  const [z, samples, ones] = [size, size, bits].map((length) => new Float64Array(length));
  const sums = { label: new Float64Array(count), bits: new Float64Array(count) };
  let squares = 0;

  const drawEach = (): void => {
    for (let sent = 0; sent < count; sent++) {
      for (let n = 0; n < size; n++) z[n] = random.gaussian();
      gaussians.receive(sent, z, samples);
      const own = gaussians.cost(sent, samples, 0, Infinity);
      let total = 0;
      let weighted = 0;
      for (let bit = 0; bit < bits; bit++) ones[bit] = 0;
      for (let label = 0; label < count; label++) {
        const excess = gaussians.cost(label, samples, 0, own + NEGLIGIBLE_EXPONENT) - own;
        if (excess >= NEGLIGIBLE_EXPONENT - 1) continue;
        const likelihood = Math.exp(-excess);
        total += likelihood;
        weighted += likelihood * excess;
        for (let bit = 0; bit < bits; bit++) ones[bit] += likelihood * ((label >> bit) & 1);
      }
      if (total === 1) continue;
      let bitDoubt = 0;
      for (let bit = 0; bit < bits; bit++)
        bitDoubt += surprise(ones[bit] / total) + surprise(1 - ones[bit] / total);
      sums.label[sent] += Math.log(total) + weighted / total;
      sums.bits[sent] += bitDoubt;
      squares += bitDoubt * bitDoubt;
    }
  };

  for (let rounds = 1; ; rounds++) {
    drawEach();
    const draws = rounds * count;
    if (draws < LEAST_DRAWS) continue;
    // The bits' doubt is the greater of the two, and its spread decides when to stop.
    const spread = squares - sums.bits.reduce((all, own) => all + (own * own) / rounds, 0);
    if ((Math.LOG2E * Math.sqrt(spread)) / draws > precision) continue;
    const rate = (doubts: Float64Array): number => Math.max(0, bits - (Math.LOG2E * sum(doubts)) / draws);
    return { information: rate(sums.label), gmi: Math.min(rate(sums.bits), rate(sums.label)) };
  }
}

/** The information of any 2^K points, given label by label: exact for one photodiode, and sampled for more. */
export function pointInformation(points: Float64Array, noise: ReceiverNoise, sampling?: Sampling): Rates {
  const [first, ...others] = noise.photodiodes;
  return others.length === 0 ? levelRates(points, first) : sampledRates(points, noise, sampling);
}
