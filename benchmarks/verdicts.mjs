// How often verdicts and outage are right, on simulated rigs whose truth is known. Seeded.
import { clamp } from '../dist/base/numbers.js';
import { Random } from '../dist/base/random.js';
import { runExperiment } from '../dist/bench/experiments/run/run.js';
import { runOptionsSchema } from '../dist/bench/model/settings.js';
import { openRig } from '../dist/index.js';
import { figure } from './support/figure.mjs';

const DESK = { gains: [180, 420, 300, 820, 560, 700], sigma: 4 };
const MOVING = {
  sigma: 2,
  room: {
    leds: [
      [0.05, 0.05, 0.2],
      [0.15, 0.05, 0.2],
      [0.05, 0.15, 0.2],
      [0.15, 0.15, 0.2],
      [0.1, 0.1, 0.2],
    ],
    photodiode: [0.08, 0.06, 0],
    semiAngleDeg: 30,
  },
};

const rigWith = (optics, seed) =>
  openRig({ driver: 'simulated', leds: (optics.gains ?? optics.room.leds).length, optics }, { seed });

/** The same rig with a quarter of its transport's frames lost, and noise of σ = 60 on 0.4% of its samples. */
function roughened(rig, seed, impulses = 0.004) {
  const random = new Random(seed, 2 ** 41);
  async function play(slots) {
    const { samples, times } = await rig.play(slots);
    let framesLost = 0;
    for (let i = 0; i < samples.length; i++) {
      if (random.uniform() < impulses) samples[i] = clamp(samples[i] + 60 * random.gaussian(), 0, 1023);
      if (i % 64 > 0 || random.uniform() >= 0.25) continue;
      times.fill(Number.NaN, i, i + 64);
      framesLost++;
    }
    return { samples, times, framesLost };
  }
  return { ...rig, play };
}

async function runs(count, open, options = {}) {
  const all = [];
  for (let seed = 1; seed <= count; seed++) {
    let last;
    for await (last of runExperiment(await open(seed), runOptionsSchema.parse({ seed, ...options })));
    all.push(last.results);
  }
  return all;
}

const percent = (all, holds) => (100 * all.filter(holds).length) / all.length;
const departs = ({ verdict }) => verdict === 'worse' || verdict === 'better';
const factor = ({ measuredBer, simulatedBer }) =>
  Math.max(measuredBer / simulatedBer, simulatedBer / measuredBer);
const worstFactor = (all) =>
  Math.max(...all.flatMap(({ points }) => points.filter(({ bitErrors }) => bitErrors >= 100).map(factor)));

const sound = await runs(200, (seed) => rigWith(DESK, seed));
figure(
  'sound default runs with a point that departs, of 200',
  percent(sound, ({ points }) => points.some(departs)),
  '%',
  { below: 5.1 },
);
figure(
  'those whose own verdict is "agrees"',
  percent(sound, ({ verdict }) => verdict === 'agrees'),
  '%',
  { atLeast: 95 },
);
for (const [more, atLeast] of [[20, 95], [3]]) {
  const changes = [{ atSeconds: 8, sigma: DESK.sigma * (1 + more / 100) }];
  const noisier = await runs(40, (seed) => rigWith({ ...DESK, changes }, seed));
  figure(
    `default runs "worse" with ${more}% more noise, of 40`,
    percent(noisier, ({ verdict }) => verdict === 'worse'),
    '%',
    { atLeast },
  );
}

const ADAPTING = { adapt: true, scheme: 'optimal' };
// The moves come at another place in a frame, or in a sweep, with each seed.
const moving = (seed) => {
  const changes = [
    { atSeconds: 9 + 0.17 * seed, photodiode: [0.12, 0.13, 0] },
    { atSeconds: 24 - 0.53 * seed, photodiode: [0.14, 0.07, 0] },
  ];
  return rigWith({ ...MOVING, changes }, seed);
};
figure(
  'two moves, worst point of 20 runs against simulated',
  worstFactor(await runs(20, moving, ADAPTING)),
  'times',
  { below: 1.5 },
);
const lossy = await runs(20, async (seed) => roughened(await moving(seed), seed, 0), ADAPTING);
figure('the same with a quarter of the frames lost', worstFactor(lossy), 'times', { below: 1.5 });

const STILL = {
  clean: (seed) => rigWith(DESK, seed),
  'impulses and lost frames': async (seed) => roughened(await rigWith(DESK, seed), seed),
  'lit-room': (seed) => openRig('lit-room', { seed }),
};
for (const [name, open] of Object.entries(STILL)) {
  const still = await runs(200, open, {
    ...ADAPTING,
    power: [0.1, 0.3],
    maxSymbols: 100_000,
    minErrors: 1e4,
  });
  figure(
    `runs with a frame set apart and no move, of 200, ${name}`,
    percent(still, ({ outages }) => outages.length > 0),
    '%',
    { below: 0.1 },
  );
}
