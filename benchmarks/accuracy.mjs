// How right the bench's numbers are, on simulated rigs whose truth is known. Seeded, so the same on any machine.
import { outcome } from '../dist/base/generators.js';
import { measureCalibration } from '../dist/bench/calibration/calibrate.js';
import { openRig } from '../dist/index.js';
import { errorRates } from '../dist/link/error-rate.js';
import { pointErrorRates } from '../dist/link/points/error-rate.js';
import { figure } from './support/figure.mjs';
import { mean, onePoint, overSeeds, percent } from './support/runs.mjs';

const GAINS = [180, 420, 300, 820, 560, 700];
const CHANNEL = [
  [700, 520, 260, 100],
  [120, 380, 560, 300],
  [60, 200, 90, 640],
];
const ADC = { offset: 40, min: 0, max: 1023, step: 1 };
const LIT = {
  curve: { bend: 0.2 },
  flicker: { amplitude: 36, mainsHz: 50.07, harmonics: [0.3, 0.1] },
  drift: { perSecond: -0.002 },
};
const IMPAIRMENTS = {
  nonlinearity: (share) => ({ curve: { bend: 0.03 + 0.17 * share } }),
  flicker: (share) => ({ flicker: { amplitude: 4 + 32 * share, mainsHz: 59.9 + 0.2 * share } }),
  drift: (share) => ({ drift: { perSecond: -0.004 - 0.01 * share } }),
  settling: (share) => ({ bandwidthHz: 1500 + 3900 * share }),
  clipping: (share) => ({ saturation: 200 + 70 * share }),
  noise: (share) => ({ changes: [{ atSeconds: 8, sigma: 4.6 + 3 * share }] }),
};

const rigWith = (optics, seed, driver = 'simulated') =>
  openRig({ driver, leds: 6, optics: { gains: GAINS, sigma: 4, ...optics } }, { seed });

/** One point, beside the BER of a perfect bench: the same design on the true gains, with no impairment. */
async function measure(optics, seed, options, driver) {
  const rig = await rigWith(optics, seed, driver);
  const point = await onePoint(rig, { scheme: 'optimal', power: 0.215, minErrors: 800, seed, ...options });
  const levels = point.design.symbols.map(({ led, intensity }) => GAINS[led - 1] * intensity);
  return { ...point, perfect: errorRates(levels, { variance: 16, varsigma: 0 }, ADC).ber };
}

const varsigma = Math.sqrt(1 / 820);
const calibrations = await overSeeds(50, async (seed) => {
  const steps = measureCalibration(await rigWith({ varsigma }, seed), { seed });
  return (await outcome(steps)).calibration;
});
const worst = (ratios) => 100 * Math.max(...calibrations.flatMap(ratios).map((ratio) => Math.abs(ratio - 1)));
figure(
  'worst gain error, 50 calibrations',
  worst(({ gains }) => gains.map((gain, m) => gain / GAINS[m])),
  '%',
  { below: 0.5 },
);
figure(
  'worst σ error',
  worst(({ sigma }) => sigma / 4),
  '%',
  { below: 3 },
);
figure(
  'worst ς error',
  worst((found) => found.varsigma / varsigma),
  '%',
  { below: 10 },
);

const clean = await overSeeds(200, (seed) => measure({}, seed));
figure(
  'intervals that cover the true BER, 200 runs',
  percent(clean, ({ interval, perfect }) => interval[0] <= perfect && perfect <= interval[1]),
  '%',
  { atLeast: 92 },
);
figure(
  'verdicts "agrees"',
  percent(clean, ({ verdict }) => verdict === 'agrees'),
  '%',
  { atLeast: 90 },
);
figure(
  'widest gap to the simulated BER',
  100 * Math.max(...clean.map((one) => Math.abs(one.measuredBer / one.simulatedBer - 1))),
  '%',
  { below: 20 },
);
figure(
  'mean BER over a perfect bench, clean optics',
  mean(clean.map((one) => one.measuredBer / one.perfect)),
  'times',
  { below: 1.05 },
);
figure(
  'clean runs given a cause',
  percent(clean, ({ causes }) => causes.length > 0),
  '%',
  { below: 0.1 },
);
figure(
  'clean calibrations with a finding',
  percent(clean, ({ calibration }) => calibration.findings.length > 0),
  '%',
  { below: 2.1 },
);
const three = await overSeeds(200, async (seed) => {
  const rig = await openRig(
    { driver: 'simulated', leds: 4, photodiodes: 3, optics: { channel: CHANNEL, sigma: 4 } },
    { seed },
  );
  const { design, interval } = await onePoint(rig, {
    scheme: 'cabm',
    bits: 4,
    power: 0.08,
    minErrors: 800,
    calibrationSeconds: 3,
    seed,
  });
  const points = Float64Array.from(
    design.symbols.flatMap(({ led, intensity }) => CHANNEL.map((row) => row[led - 1] * intensity)),
  );
  const { ber } = pointErrorRates(points, {
    photodiodes: CHANNEL.map(() => ({ variance: 16 + 1 / 12, varsigma: 0 })),
  });
  return interval[0] <= ber && ber <= interval[1];
});
figure('intervals that cover the true BER, three photodiodes', percent(three, Boolean), '%', { atLeast: 92 });
const noisier = await overSeeds(50, (seed) => measure({ changes: [{ atSeconds: 8, sigma: 4.8 }] }, seed));
figure(
  'verdicts "worse" with 20% more noise, 50 runs',
  percent(noisier, ({ verdict }) => verdict === 'worse'),
  '%',
  { atLeast: 100 },
);

for (const [driver, count] of Object.entries({ simulated: 20, emulated: 3 })) {
  const lit = await overSeeds(count, (seed) => measure(LIT, seed, { minErrors: 1500 }, driver));
  figure(
    `lit room, ${driver}, worst of ${count}, over a perfect bench`,
    Math.max(...lit.map((one) => one.measuredBer / one.perfect)),
    'times',
    { below: 2 },
  );
  figure(
    `lit room, ${driver}, worst of ${count}, over simulated`,
    Math.max(...lit.map((one) => one.measuredBer / one.simulatedBer)),
    'times',
    { below: 1.5 },
  );
}
const untreated = await measure({ flicker: LIT.flicker }, 1, { compensation: false });
figure('the flicker alone, untreated', untreated.measuredBer / untreated.perfect, 'times');

for (const [cause, optics] of Object.entries(IMPAIRMENTS)) {
  const trials = await overSeeds(50, (seed) =>
    measure(optics(seed / 50), seed, { power: 0.2, compensation: false }),
  );
  figure(
    `${cause} named first, 50 runs`,
    percent(trials, ({ causes }) => causes[0]?.cause === cause),
    '%',
    { atLeast: 95 },
  );
}
