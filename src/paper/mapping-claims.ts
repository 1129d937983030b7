import { MAX_LEDS } from '../base/limits.js';
import { tabulate } from '../base/numbers.js';
import { type Design, defaultBits, designLink } from '../link/design.js';
import { errorRates, pairwiseErrorProbability } from '../link/error-rate.js';
import { PAPER_NOISE } from '../link/noise.js';
import { formatNumber, formatRate } from '../report/format.js';
import { berAtPosition } from './ber-figures.js';
import { type Claim, neverFalls, verdictOf } from './claim.js';
import { workedExample } from './worked-example.js';

function anyNumber(): Claim {
  const sound = tabulate(MAX_LEDS, (i) => {
    const gains = tabulate(i + 1, (led) => 1 + Math.sqrt(led));
    const bits = defaultBits(gains.length);
    const { symbols, orders } = designLink({ gains, bits, scheme: 'cabm', power: 1, varsigma: 0 });
    const distinct = new Set(symbols.map(({ led, intensity }) => `${led} ${intensity}`));
    return distinct.size === 2 ** bits && !orders.includes(0);
  });
  return {
    id: 'any-number',
    claim: 'The mapping carries K bits in every slot for any number of LEDs.',
    verdict: verdictOf(...sound),
    finding: `Every word has its own symbol, and every LED is used, for ${sound.filter(Boolean).length} of M = 1 to ${MAX_LEDS}.`,
  };
}

function caseStudy(): Claim {
  const [paper, found] = [workedExample('strongest'), workedExample('cabm')];
  const describe = ({ orders, minDistance }: Design): string =>
    `LEDs ${orders.flatMap((order, led) => (order === 4 ? [led + 1] : [])).join(' and ')} ` +
    `(minimum distance ${formatNumber(minDistance, 3)})`;
  return {
    id: 'worked-example',
    claim: 'In the worked example, the two strongest LEDs should take 4-PAM.',
    verdict: verdictOf(paper.minDistance >= found.minDistance),
    finding: `The paper picks ${describe(paper)}. Algorithm 1 picks ${describe(found)}.`,
  };
}

function pairwise(): Claim {
  const levels = [1e-4, 1.02e-4];
  const ratios = [0, 100].map((varsigma) => {
    const noise = { variance: PAPER_NOISE, varsigma };
    const both = levels.map((sent, i) => pairwiseErrorProbability(sent, levels[1 - i], noise));
    return (both[0] + both[1]) / 2 / errorRates(levels, noise).ser;
  });
  return {
    id: 'pairwise-error',
    claim: 'The pairwise error probability is Q(d / 2σ√(1 + ς²r)).',
    verdict: verdictOf(...ratios.map((ratio) => Math.abs(ratio - 1) < 0.01)),
    finding: `For the levels 1e-4 and 1.02e-4 it is ${ratios[0].toFixed(4)} times the exact rate with ς = 0, and ${ratios[1].toFixed(4)} times with ς = 100.`,
  };
}

function emissionAngle(): Claim {
  const outwards = tabulate(101, (i) => berAtPosition(2.5 + i / 40, 2 + i / 50));
  return {
    id: 'emission-angle',
    claim: 'BER is least under the LED and grows with the angle of emission.',
    verdict: verdictOf(neverFalls(outwards)),
    finding: `From under the LED to a corner it goes from ${formatRate(outwards[0])} to ${formatRate(outwards[100])}.`,
  };
}

/** The claims that depend on no choice of room. */
export function mappingClaims(): Claim[] {
  return [anyNumber(), caseStudy(), pairwise(), emissionAngle()];
}
