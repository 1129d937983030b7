import { median } from '../base/numbers.js';
import { allowance } from '../link/budget.js';
import type { Design, OneLitDesign } from '../link/design.js';
import { minDistance } from '../link/distance.js';
import { ladderLevels } from '../link/ladder.js';
import { formatNumber } from '../report/format.js';
import { type Claim, listed, percentOf, verdictOf } from './claim.js';
import { SLACK_BITS } from './information-claims.js';
import { againstSnr } from './information-figures.js';
import type { RandomRooms } from './random-rooms.js';
import { unitDesign } from './setting.js';

const LINK = { leds: 5, q: 3 };

function reachesOptimum(designs: OneLitDesign[]): Claim {
  const shares = designs.map(({ gains, symbols, power, minDistance: reached }) => {
    const symbolGains = Float64Array.from(symbols, ({ led }) => gains[led - 1]).sort();
    return reached / minDistance(ladderLevels(allowance(symbolGains, power, 'received', Infinity), 0), 0);
  });
  const least = Math.min(...shares);
  return {
    id: 'algorithm-2',
    claim: 'Algorithm 2 maximises the minimum distance.',
    verdict: verdictOf(least >= 0.99),
    finding: `In every random room it reaches at least ${(Math.floor(1e4 * least) / 100).toFixed(2)}% of the exact optimum.`,
  };
}

function sameIntensity(designs: Design[]): Claim {
  const ratios = designs.map(({ meanIntensity, power }) => meanIntensity / power);
  return {
    id: 'same-intensity',
    claim: "The precoder's constraint keeps the mean optical intensity the same.",
    verdict: verdictOf(ratios.every((ratio) => Math.abs(ratio - 1) < 0.01)),
    finding: `It keeps the mean received level. In random rooms the LEDs then emit a median of ${formatNumber(median(ratios), 2)} times the light, and up to ${formatNumber(Math.max(...ratios), 2)} times.`,
  };
}

function alwaysHelps(rooms: RandomRooms): Claim {
  const snrsDb = [0, 20, 40];
  const changes = rooms.settings.map(({ gains }) => {
    const before = againstSnr(gains, LINK, snrsDb).points;
    const after = againstSnr(gains, { ...LINK, scheme: 'precoded' }, snrsDb).points;
    return after.map(({ information }, i) => information - before[i].information);
  });
  const at = (snr: number): number[] => changes.map((room) => room[snrsDb.indexOf(snr)]);
  const outcome = (snr: number): string =>
    `at ${snr} dB it gains in ${percentOf(at(snr).map((bits) => bits > SLACK_BITS))}, with a median change of ${listed([median(at(snr))], 2)} bits`;
  return {
    id: 'precoding-helps',
    claim: 'Precoding always raises the information.',
    verdict: verdictOf(changes.flat().every((bits) => bits > -SLACK_BITS)),
    finding: `In random rooms with M = 5, ${snrsDb.map(outcome).join('; ')}.`,
  };
}

export function precodingClaims(rooms: RandomRooms): Claim[] {
  const designs = rooms.settings.map(({ gains }) => unitDesign(gains, { ...LINK, scheme: 'precoded' }));
  return [reachesOptimum(designs), sameIntensity(designs), alwaysHelps(rooms)];
}
