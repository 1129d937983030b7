// The worst time of each of the paper's two algorithms over seeded random cases.
import { tabulate } from '../dist/base/numbers.js';
import { Random } from '../dist/base/random.js';
import { designLink } from '../dist/link/design.js';
import { seconds } from './support/figure.mjs';
import { timeFigure } from './support/yardstick.mjs';

const CASES = 50;
const random = new Random(1);

const spread = (leds) => {
  const decades = 0.1 + 3 * random.uniform();
  return tabulate(leds, () => 10 ** (-decades * random.uniform()));
};
const oftenEqual = (leds) => {
  const values = spread(4 + random.below(leds));
  return tabulate(leds, () => values[random.below(values.length)]);
};

function worst(make) {
  const requests = tabulate(CASES, (n) => ({ power: 0.3, varsigma: [0, 3][n % 2], ...make(n) }));
  return Math.max(...requests.map((request) => seconds(() => designLink(request))));
}

function algorithmOne(leds, gainsOf) {
  const leastBits = Math.ceil(Math.log2(leds));
  return worst(() => ({
    scheme: 'cabm',
    gains: gainsOf(leds),
    bits: leastBits + random.below(11 - leastBits),
  }));
}

function algorithmTwo(bits) {
  return worst((n) => ({
    scheme: 'precoded',
    gains: spread(2 + random.below(63)),
    bits,
    budget: n & 2 ? 'received' : 'transmit',
    peak: n & 4 ? 1 : undefined,
  }));
}

for (const leds of [24, 43, 48, 63]) {
  timeFigure(`Algorithm 1, M = ${leds}, worst of ${CASES}`, algorithmOne(leds, spread), 1);
}
timeFigure(`Algorithm 1, M = 36, many equal gains, worst of ${CASES}`, algorithmOne(36, oftenEqual), 1);
timeFigure(`Algorithm 2, K = 7, worst of ${CASES}`, algorithmTwo(7), 5);
timeFigure(`Algorithm 2, K = 10, worst of ${CASES}`, algorithmTwo(10));
