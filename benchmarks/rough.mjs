// The receiver on rough benches that share no code with the optics model. Seeded, so the same on any machine.
import { openRig } from '../dist/index.js';
import { CLEAN_BER, chance, FLAWS, GAINS, ownRig, POINT, ROWS } from '../test/support/own-rig.mjs';
import { figure, result } from './support/figure.mjs';
import { onePoint, overSeeds } from './support/runs.mjs';

const SEEDS = 3;
const DRAWS = 6;
// The same flaws at other sizes and frequencies.
const DRAWN = {
  'AC coupling at 100 Hz': ({ between }) => FLAWS.coupling(between(2, 100)),
  'a tone': ({ between }) => FLAWS.tone(between(8, 40), between(150, 40_000), 0.05),
  'a dimmer': ({ between }) => FLAWS.dimmer(between(15, 45), between(130, 3000), between(0.1, 0.9), 0.05),
  daylight: ({ between }) => FLAWS.daylight(between(0.3, 3)),
  '1/f noise': ({ between }) => FLAWS.pink(between(1, 4)),
  'a slow switch': ({ between }) => FLAWS.slowSwitch(between(0.03, 0.15)),
  'a slow fall': ({ between }) => FLAWS.slowFall(between(0.92, 1), between(0.68, 0.85)),
  impulses: ({ between }) => FLAWS.impulses(between(0.001, 0.005), between(30, 150)),
};
const TOGETHER = [FLAWS.coupling(20), FLAWS.inverted(), FLAWS.tone(20, 1234.5, 0.05), FLAWS.daylight()];

const measure = (rig, seed) => onePoint(rig, { ...POINT, minErrors: 2000, seed });
const kindsOf = ({ calibration }) => calibration.findings.map(({ kind }) => kind).join();
const gaps = [];

function report(name, points, target) {
  gaps.push(
    ...points.map(({ measuredBer, simulatedBer }) =>
      Math.max(measuredBer / simulatedBer, simulatedBer / measuredBer),
    ),
  );
  figure(
    `${name}, worst of ${points.length}`,
    Math.max(...points.map(({ measuredBer }) => measuredBer / CLEAN_BER)),
    'times',
    { below: target },
  );
}

const all = [];
for (const [name, { flaw, kind, target }] of Object.entries(ROWS)) {
  const points = await overSeeds(SEEDS, (seed) => measure(ownRig([flaw], { seed }), seed));
  report(name, points, target);
  const drawn = await overSeeds(DRAWN[name] ? DRAWS : 0, (seed) =>
    measure(ownRig([DRAWN[name](chance(100 + seed))], { seed }), seed),
  );
  if (drawn.length > 0) report('  drawn at random', drawn, target);
  all.push(...[...points, ...drawn].map((point) => ({ point, kind })));
}
const misnamed = all
  .filter(({ point, kind }) => kindsOf(point) !== kind)
  .map(({ point, kind }) => `${kind} as ${kindsOf(point)}`);
result(
  `of ${all.length}, with another finding than their own alone`,
  misnamed.join('; ') || 'none',
  'none',
  misnamed.length === 0,
);
figure(
  'worst σ error',
  100 * Math.max(...all.map(({ point }) => Math.abs(point.calibration.sigma / 4 - 1))),
  '%',
  { below: 5 },
);
figure(
  'a calibration',
  all[0].point.calibration.slots * all[0].point.calibration.slotSeconds,
  's of rig time',
  { below: 12 },
);

for (const loss of [0, 0.25])
  report(
    `four flaws, ${100 * loss}% lost`,
    await overSeeds(SEEDS, (seed) => measure(ownRig(TOGETHER, { seed, loss }), seed)),
    2.2,
  );
const optics = {
  gains: GAINS,
  offset: 1500,
  inverted: true,
  highPassHz: 20,
  interference: [{ hz: 1234.5, amplitude: 20, wanderHz: 0.05 }],
  ambient: 100,
  daylight: [
    { amplitude: 40, seconds: 7 },
    { amplitude: 15, seconds: 0.9 },
  ],
};
const board = { driver: 'emulated', leds: 6, adc: 'mcp3201', slotUs: 120, optics };
report(
  'four flaws, emulated',
  await overSeeds(SEEDS, async (seed) => measure(await openRig(board, { seed }), seed)),
  2.2,
);
figure('widest gap to the simulated BER', Math.max(...gaps), 'times', { below: 1.5 });
