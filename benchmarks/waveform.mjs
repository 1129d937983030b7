// The waveform driver at 10 Mbaud, through a script that shares no code with cabm. The script's own time is left out.
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { toldBer } from '../test/support/plain-equaliser.mjs';
import { tableOf, waveformRig } from '../test/support/waveform-rig.mjs';
import { figure } from './support/figure.mjs';
import { measuredCabm } from './support/measured-cabm.mjs';
import { yardstick } from './support/yardstick.mjs';

const folder = mkdtempSync(join(tmpdir(), 'cabm-'));

function run(settings, flags) {
  writeFileSync(join(folder, 'calls'), '');
  writeFileSync(join(folder, 'rig.json'), waveformRig(settings, { blockSamples: 4e6 }));
  const measured = measuredCabm(
    'run',
    join(folder, 'rig.json'),
    '--seed',
    '1',
    '--db',
    join(folder, 'cabm.db'),
    ...flags.split(' ').filter(Boolean),
  );
  return { ...measured, ...measured.value, exchanges: statSync(join(folder, 'calls')).size };
}
const apart = ({ points }) =>
  Math.exp(
    Math.max(
      ...points
        .filter(({ bitErrors }) => bitErrors >= 400)
        .map(({ measuredBer, simulatedBer }) => Math.abs(Math.log(measuredBer / simulatedBer))),
    ),
  );

try {
  const usual = run({}, '');
  figure('exchanges in a default run', usual.exchanges, 'exchanges', { below: 9 });
  figure('measured and simulated BER, worst point', apart(usual), 'times apart', { below: 1.25 });
  const { id, points } = run(
    {},
    '--scheme cabm,optimal --power 0.07,0.1,0.13 --min-errors 2000 --max-symbols 1000000',
  );
  const ratios = points.flatMap((point, k) =>
    point.bitErrors < 400
      ? []
      : point.measuredBer / toldBer(tableOf(join(folder, 'cabm.db'), id, k + 1, 5), 500_000),
  );
  figure('BER over that of an equaliser told the timing, worst point', Math.max(...ratios), 'times', {
    below: 1.4,
  });
  for (const highPassHz of [1e3, 1e4, 1e5])
    figure(
      `with bent LEDs and AC coupling at ${highPassHz / 1000} kHz`,
      apart(run({ highPassHz, gamma: 0.75, dark: 45 }, '--scheme cabm,optimal --power 0.07,0.1,0.13')),
      'times apart',
      { below: 1.5 },
    );
  const symbols = 10_000_000;
  yardstick();
  const long = run({}, `--scheme cabm --power 0.13 --min-errors 1000000000 --max-symbols ${symbols}`);
  const rate = (symbols * 16) / 14 / long.cpuSeconds;
  figure(`slots in a yardstick of CPU (${Math.round(rate)} a CPU second)`, rate * yardstick(), 'slots', {
    atLeast: 500_000,
  });
  figure('peak memory', Math.max(long.peakMb, usual.peakMb), 'MB', { below: 500 });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
