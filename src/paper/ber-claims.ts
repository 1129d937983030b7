import { median, tabulate } from '../base/numbers.js';
import { powerScale, toDb } from '../base/power.js';
import { PAPER_NOISE, sameNoise } from '../link/noise.js';
import { type Channel, requiredPowers } from '../link/required-power.js';
import { PAPER_BITS, PAPER_VARSIGMAS } from './ber-figures.js';
import { type Claim, listed, neverFalls, percentOf, verdictOf } from './claim.js';
import type { Figure } from './figure.js';
import { type RandomRooms, TARGET_BERS, UNEVEN_LEDS } from './random-rooms.js';
import { channelOf, ledCounts, type Setting } from './setting.js';

/** Differences of power smaller than this are a tie. */
const TIE_DB = 0.01;

const neededDb = ({ gains }: Setting, channel: Channel, target: number): number =>
  toDb(requiredPowers(channel, [target])[0]) + powerScale(gains).offsetDb;

function fallsWithPower(figures: Figure[]): Claim {
  const falling = figures
    .flatMap(({ chart }) => (chart.kind === 'xy' ? chart.series : []))
    .map(
      ({ points }) =>
        neverFalls(
          points.map(({ y }) => -y),
          1e-12,
        ) && points[points.length - 1].y < 1e-5,
    );
  return {
    id: 'more-power',
    claim: 'BER falls quickly as the power rises.',
    verdict: verdictOf(...falling),
    finding: `${falling.filter(Boolean).length} of the ${falling.length} curves fall all the way to below 1e-5.`,
  };
}

function moreLeds(rooms: RandomRooms): Claim {
  const needed = tabulate(7, (i) => rooms.neededDb(i + 2, 'cabm', 1e-2));
  const medians = needed.map((powers) => median(powers) + 30);
  const better = needed[6].map((eight, room) => eight < needed[0][room]);
  return {
    id: 'more-leds',
    claim: 'At the same K, BER generally improves with the number of LEDs.',
    verdict: verdictOf(medians[6] < medians[0], neverFalls(medians.toReversed())),
    finding: `The median power for a BER of 1e-2 is ${listed(medians, 1)} dBm for M = 2 to 8. Eight LEDs beat two in ${percentOf(better)} of random rooms.`,
  };
}

function alwaysWins(rooms: RandomRooms): Claim {
  const savings = TARGET_BERS.map((target) =>
    UNEVEN_LEDS.flatMap((leds) => rooms.savingsDb(leds, 'cabm', 'fixed', target)),
  );
  const outcomes = savings.map(
    (saved, i) =>
      `at a BER of ${TARGET_BERS[i].toExponential()} it wins in ${percentOf(saved.map((dB) => dB > TIE_DB))} and loses in ` +
      `${percentOf(saved.map((dB) => dB < -TIE_DB))}, by up to ${listed([-saved.reduce((a, b) => Math.min(a, b), 0)], 1)} dB`,
  );
  return {
    id: 'always-wins',
    claim: 'CABM always has a lower BER than the fixed mapping (MV-IGCH).',
    verdict: verdictOf(savings.flat().every((dB) => dB >= -TIE_DB)),
    finding: `Over ${savings[0].length} random cases with M = ${UNEVEN_LEDS.join(', ')}: ${outcomes.join('; ')}.`,
  };
}

// Several photodiodes' BER is sampled, so they get fewer rooms, and a wider tie.
const SEVERAL = { roomsEach: 20, tieDb: 0.05 };

/** Conventional spatial modulation may leave out its worst LEDs, and CABM may not. */
function beatsSubset(rooms: RandomRooms): Claim {
  const [target] = TARGET_BERS;
  const one = UNEVEN_LEDS.flatMap((leds) => rooms.savingsDb(leds, 'cabm', 'sm', target));
  const noise = sameNoise({ variance: PAPER_NOISE, varsigma: 0 }, rooms.channels[0].length);
  const several = rooms.channels
    .slice(0, Math.ceil(rooms.channels.length / SEVERAL.roomsEach))
    .flatMap((whole) =>
      UNEVEN_LEDS.map((leds) => {
        const channel = whole.map((row) => row.slice(0, leds));
        const [cabm, sm] = ['cabm', 'sm'].map(
          (scheme) => requiredPowers({ channel, noise, scheme, bits: 5 }, [target])[0],
        );
        return toDb(sm / cabm) || 0;
      }),
    );
  const outcome = (saved: number[], tie: number): string =>
    `it wins in ${percentOf(saved.map((dB) => dB > tie))} of ${saved.length} random cases and loses in ${percentOf(saved.map((dB) => dB < -tie))}, with a median saving of ${listed([median(saved)], 1)} dB`;
  return {
    id: 'beats-subset',
    claim:
      'Using all M LEDs beats conventional spatial modulation on the best power of two of them (implied).',
    verdict: verdictOf(
      ...[one, several].flatMap((saved) => [median(saved) > 0, saved.every((dB) => dB >= -SEVERAL.tieDb)]),
    ),
    finding: `At a BER of ${target.toExponential()}, with one photodiode ${outcome(one, TIE_DB)}. With three tilted ones ${outcome(several, SEVERAL.tieDb)}.`,
  };
}

function oneDecibel(setting: Setting, rooms: RandomRooms): Claim {
  const [leds] = ledCounts(setting, [5]);
  const here = TARGET_BERS.map(
    (target) =>
      neededDb(setting, channelOf(setting, leds, 'fixed'), target) -
      neededDb(setting, channelOf(setting, leds, 'cabm'), target),
  );
  const [high, low] = TARGET_BERS.map((target) => median(rooms.savingsDb(5, 'cabm', 'fixed', target)));
  const gains = (decibels: number[]): string =>
    decibels.map((dB, i) => `${listed([dB], 1)} dB at ${TARGET_BERS[i].toExponential()}`).join(' and ');
  return {
    id: 'one-decibel',
    claim: 'With M = 5, CABM gains about 1 dB at a BER of 1e-2, and more at lower BER.',
    verdict: verdictOf(high >= 0.5 && high <= 2, low > high),
    finding: `The median gain in random rooms is ${gains([high, low])}. In the figures' room ${here.every(Number.isFinite) ? `it is ${gains(here)}` : 'an error floor prevents the comparison'}.`,
  };
}

function moreBits(setting: Setting): Claim {
  const { unit } = powerScale(setting.gains);
  const [leds] = ledCounts(setting, [5]);
  const needed = PAPER_BITS.map((bits) => neededDb(setting, channelOf(setting, leds, 'cabm', bits), 1e-2));
  return {
    id: 'more-bits',
    claim: 'BER worsens as K grows.',
    verdict: verdictOf(neverFalls(needed)),
    finding: `A BER of 1e-2 takes ${listed(needed, 1)} ${unit} for K = ${PAPER_BITS.join(', ')}.`,
  };
}

function moreShotNoise(setting: Setting): Claim {
  const { unit } = powerScale(setting.gains);
  const [high, low] = [1e-1, 1e-6].map((target) =>
    PAPER_VARSIGMAS.map((varsigma) => neededDb(setting, channelOf(setting, 3, 'cabm', 5, varsigma), target)),
  );
  return {
    id: 'ber-varsigma',
    claim: 'BER worsens as ς grows, and most at high SNR.',
    verdict: verdictOf(neverFalls(high) && neverFalls(low), !(low[2] - low[0] < high[2] - high[0])),
    finding: `For ς = ${PAPER_VARSIGMAS.join(', ')}, a BER of 1e-1 takes ${listed(high, 1)} ${unit}, and 1e-6 takes ${listed(low, 1)} ${unit}.`,
  };
}

function oneLed(rooms: RandomRooms): Claim {
  const [pam, optimal] = (['pam', 'optimal'] as const).map((scheme) =>
    rooms.savingsDb(5, scheme, 'cabm', 1e-2),
  );
  return {
    id: 'power-efficient',
    claim: 'Spatial modulation is power efficient. (The paper does not compare it with one LED.)',
    verdict: verdictOf(median(pam) < 0),
    finding: `At a BER of 1e-2 with M = 5, the strongest LED alone beats cabm in ${percentOf(pam.map((dB) => dB > TIE_DB))} of random rooms, by a median of ${listed([median(pam)], 1)} dB. The scheme optimal gains a median of ${listed([median(optimal)], 1)} dB over cabm.`,
  };
}

export function berClaims(setting: Setting, figures: Figure[], rooms: RandomRooms): Claim[] {
  return [
    fallsWithPower(figures),
    moreLeds(rooms),
    alwaysWins(rooms),
    beatsSubset(rooms),
    oneDecibel(setting, rooms),
    moreBits(setting),
    moreShotNoise(setting),
    oneLed(rooms),
  ];
}
