// The link model with several photodiodes, in the 4 × 4 room of Fath and Haas. Needs Python with NumPy.
// The simulator's CPU time is the whole process's, start-up and design included; NumPy's is its loop alone.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { tabulate } from '../dist/base/numbers.js';
import { Random } from '../dist/base/random.js';
import { receivedPoints } from '../dist/link/channel.js';
import { designChannel } from '../dist/link/design.js';
import { roomChannel } from '../dist/link/lambertian.js';
import { sameNoise } from '../dist/link/noise.js';
import { pointErrorRates } from '../dist/link/points/error-rate.js';
import { requiredPowers } from '../dist/link/required-power.js';
import { figure } from './support/figure.mjs';
import { measuredCabm } from './support/measured-cabm.mjs';
import { timeFigure } from './support/yardstick.mjs';

const SCRIPT = fileURLToPath(new URL('support/numpy-mimo.py', import.meta.url));
const VARIANCE = 1e-11;

const square = (side, z) => [-1, 1].flatMap((x) => [-1, 1].map((y) => [(x * side) / 2, (y * side) / 2, z]));
const room = roomChannel({
  leds: square(0.6, 1.75),
  photodiodes: square(0.1, 0).map((position) => ({ position })),
  areaM2: 1e-4,
  semiAngleDeg: 15,
  fovDeg: 15,
});
const noise = sameNoise({ variance: VARIANCE, varsigma: 0 }, 4);
const link = { channel: room, noise, bits: 4, scheme: 'cabm' };

function timed(work) {
  const before = process.cpuUsage();
  const value = work();
  const { user, system } = process.cpuUsage(before);
  return { value, cpuSeconds: (user + system) / 1e6 };
}

const pointsAt = (power) => receivedPoints(room, designChannel({ ...link, power }).symbols);

function besideNumpy(ber, target) {
  const [power] = requiredPowers(link, [ber]);
  const flat = pointsAt(power);
  const points = tabulate(16, (label) => [...flat.subarray(4 * label, 4 * label + 4)]);
  const job = { points, sigma: Math.sqrt(VARIANCE), symbols: 3e7 };
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1' };
  const output = execFileSync('python3', [SCRIPT, JSON.stringify(job)], { encoding: 'utf8', env });
  const [bitErrors, cpuSeconds] = output.split(' ').map(Number);
  const flags = `--bits 4 --scheme cabm --power ${power} --noise ${VARIANCE} --symbols ${ber > 0.05 ? 1e8 : 5e8} --workers 1`;
  const run = measuredCabm('simulate', '--channel', room.join(';'), ...flags.split(' '));
  const [point] = run.value.points;
  if (Math.abs(bitErrors / (4 * job.symbols * point.ber) - 1) > 8 / Math.sqrt(bitErrors)) {
    throw new Error(`The two did not do the same job at a BER of ${ber}.`);
  }
  const [ourRate, theirRate] = [point.symbols / run.cpuSeconds, job.symbols / cpuSeconds];
  const at = `BER ${ber.toExponential()}`;
  figure(`NumPy, ${at}`, theirRate / 1e6, 'million symbols per CPU second');
  figure(`Simulator, ${at}`, ourRate / 1e6, 'million symbols per CPU second');
  figure(`Simulator over NumPy, ${at}`, ourRate / theirRate, 'times', { atLeast: target });
}

function worstPacked(bits, cases) {
  const random = new Random(bits);
  const times = tabulate(cases, (n) => {
    const channel = n === 0 ? room : tabulate(4, () => tabulate(4, () => 1e-4 * random.uniform()));
    const request = {
      channel,
      noise: sameNoise({ variance: VARIANCE, varsigma: n & 1 ? 200 : 0 }, 4),
      peak: n & 2 ? 1 : undefined,
    };
    return timed(() => designChannel({ ...request, bits, scheme: 'packed', power: 0.4 })).cpuSeconds;
  });
  return Math.max(...times);
}

// First, while the code is still cold. The power is that for a BER of 1e-12.
const rare = timed(() => pointErrorRates(pointsAt(1.318), noise));
timeFigure(`A BER of ${rare.value.ber.toExponential(1)}`, rare.cpuSeconds, 0.2);
figure('Three of its standard errors', (300 * rare.value.berStandardError) / rare.value.ber, '%', {
  below: 2,
});
timeFigure('packed, K = 4, worst of 12', worstPacked(4, 12), 1);
timeFigure('packed, K = 7, worst of 4', worstPacked(7, 4), 20);
for (const ber of [1e-4, 1e-2]) besideNumpy(ber, 6);
besideNumpy(1e-1);
