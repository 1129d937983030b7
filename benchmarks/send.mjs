// The Viterbi decoder beside IT++'s, and files sent at powers that are too low. Needs g++ and Debian's libitpp-dev.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Random } from '../dist/base/random.js';
import { decode, encode } from '../dist/coding/convolutional.js';
import { CabmError, send } from '../dist/index.js';
import { figure, result, seconds } from './support/figure.mjs';
import { withItpp } from './support/itpp.mjs';
import { mean, overSeeds } from './support/runs.mjs';

const [BLOCKS, LENGTH] = [4000, 2048];

/** Errors come in bursts, so the interval is from the scatter between blocks. */
function berOf(errors) {
  const average = mean(errors);
  return {
    ber: average / LENGTH,
    error: Math.sqrt(mean(errors.map((count) => (count - average) ** 2)) / BLOCKS) / LENGTH,
  };
}

withItpp('itpp-viterbi', (program) => {
  const random = new Random(1);
  let [ourSeconds, theirSeconds] = [0, 0];
  for (const decibels of [2, 3, 4]) {
    const variance = 10 ** (-decibels / 10);
    const printed = program(BLOCKS, LENGTH, decibels);
    theirSeconds += printed.pop();
    const counts = printed.map(() => {
      const bits = Uint8Array.from({ length: LENGTH }, () => random.below(2));
      const ratios = Float64Array.from(
        encode(bits, '1/2'),
        (bit) => (2 * (1 - 2 * bit + Math.sqrt(variance) * random.gaussian())) / variance,
      );
      let decided;
      ourSeconds += seconds(() => (decided = decode(ratios, LENGTH, '1/2')));
      return decided.filter((bit, i) => bit !== bits[i]).length;
    });
    const [ours, theirs] = [counts, printed].map(berOf);
    const text = [ours, theirs]
      .map(({ ber, error }) => `${ber.toExponential(2)} ± ${(2 * error).toExponential(0)}`)
      .join(", and IT++'s ");
    result(
      `BER at ${decibels} dB`,
      text,
      'intervals that overlap',
      Math.abs(ours.ber - theirs.ber) < 2 * (ours.error + theirs.error),
    );
  }
  figure("decoder's speed over IT++'s", theirSeconds / ourSeconds, 'times', { atLeast: 1.5 });
});

const folder = mkdtempSync(join(tmpdir(), 'cabm-'));
try {
  const fates = await overSeeds(200, async (seed) => {
    const random = new Random(seed);
    const file = Buffer.from(Uint8Array.from({ length: 2000 }, () => random.below(256)));
    const options = {
      power: 10 ** (-2.6 + 1.2 * random.uniform()),
      code: ['1/2', '2/3', '3/4'][seed % 3],
      seed,
      calibrationSeconds: 1,
    };
    try {
      return file.equals((await send('six-leds', file, { ...options, db: join(folder, 'cabm.db') })).copy)
        ? 'right'
        : 'wrong';
    } catch (error) {
      if (error instanceof CabmError) return 'refused';
      throw error;
    }
  });
  const count = (fate) => fates.filter((one) => one === fate).length;
  figure(
    `wrong copies in 200 tries (${count('right')} arrived, ${count('refused')} refused)`,
    count('wrong'),
    'copies',
    { below: 1 },
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
