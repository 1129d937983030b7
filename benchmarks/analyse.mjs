// `cabm analyse` on 20 million samples, beside a SciPy script. Both are timed as whole processes. Needs GNU time.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { npy, pattern, record } from '../test/support/recording.mjs';
import { figure } from './support/figure.mjs';
import { measuredCabm } from './support/measured-cabm.mjs';

const SCRIPT = fileURLToPath(new URL('support/scipy-receiver.py', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'cabm-'));
const [sent, received, db] = ['sent.npy', 'received.npy', 'cabm.db'].map((name) => join(folder, name));

try {
  const symbols = pattern(2_500_000, 4);
  writeFileSync(sent, npy(symbols));
  // The script has no timing loop, so the clocks agree.
  writeFileSync(received, npy(record(symbols, { perSymbol: 8, junk: 1000, noise: 0.045 })));
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1' };
  const theirs = spawnSync('/usr/bin/time', ['-f', '%U %S', '/usr/bin/python3', SCRIPT, sent, received], {
    encoding: 'utf8',
    env,
  });
  if (theirs.status !== 0) throw new Error(theirs.stderr);
  const [[bits, errors], [user, system]] = [theirs.stdout, theirs.stderr].map((text) =>
    text.split(' ').map(Number),
  );
  const ours = measuredCabm(
    'analyse',
    '--sent',
    sent,
    '--received',
    received,
    '--samples-per-symbol',
    '8',
    '--db',
    db,
  );
  figure('BER over that of the script', ours.value.points[0].measuredBer / (errors / bits), 'times', {
    below: 1.1,
  });
  figure(
    `CPU (${ours.cpuSeconds.toFixed(1)} s) over the script's`,
    ours.cpuSeconds / (user + system),
    'times',
    { below: 3 },
  );
  figure('peak memory', ours.peakMb, 'MB', { below: 500 });
} finally {
  rmSync(folder, { recursive: true, force: true });
}
