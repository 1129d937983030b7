// `cabm simulate` beside IT++ on uncoded 32-PAM. Needs g++ and Debian's libitpp-dev.
// Our CPU time is the whole process's, start-up included; that of IT++ is its loop alone.

import { figure } from './support/figure.mjs';
import { withItpp } from './support/itpp.mjs';
import { measuredCabm } from './support/measured-cabm.mjs';

/** @param margin Half the distance between levels, in noise deviations. */
function ours(symbols, margin) {
  const flags = `--gains 33 --bits 5 --scheme single --power 1 --noise ${margin ** -2} --workers 1`;
  return measuredCabm('simulate', ...flags.split(' '), '--symbols', String(symbols));
}

function compare(program, margin, atLeast) {
  const [symbols, bitErrors, cpuSeconds] = program(20_000_000, margin);
  const run = ours(3e8, margin);
  const [point] = run.value.points;
  const theirBer = bitErrors / (5 * symbols);
  if (Math.abs(theirBer / point.ber - 1) > 0.03) {
    throw new Error(`The two did not do the same job: BER ${point.ber} against IT++'s ${theirBer}.`);
  }
  const [ourRate, theirRate] = [point.symbols / run.cpuSeconds, symbols / cpuSeconds];
  const at = `32-PAM at BER ${point.exactBer.toExponential(0)}`;
  figure(`IT++, ${at}`, theirRate / 1e6, 'million symbols per CPU second');
  figure(`Simulator, ${at}`, ourRate / 1e6, 'million symbols per CPU second');
  figure(`Simulator over IT++, ${at}`, ourRate / theirRate, 'times', { atLeast });
}

for (const symbols of [1e6, 1e9]) {
  figure(`Simulator memory, one worker, ${symbols.toExponential()} symbols`, ours(symbols, 3).peakMb, 'MB', {
    below: 150,
  });
}

withItpp('itpp-pam', (program) => {
  compare(program, 3, 15);
  compare(program, 1.5, 4);
});
