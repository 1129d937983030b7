// The whole path from a simulated rig to the logbook and out again, through the built command.
// With --quick, the run of 100 million symbols and its 5 GB of CSV are left out.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { EXPORT_FORMATS } from '../dist/lab/export.js';
import { Database } from '../dist/logbook/sqlite.js';
import { result } from './support/figure.mjs';
import { timeFigure, yardstick } from './support/yardstick.mjs';

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const PEAK_MEMORY = new URL('support/peak-memory.mjs', import.meta.url).href;
const MOST_MB = 250;
const POWERS = ['-12dBFS', '-10dBFS', '-8dBFS', '-6dBFS'];
const folder = mkdtempSync(join(tmpdir(), 'cabm-'));

/** Times a command from its process's start to its end. */
function cabm(db, ...args) {
  const startMs = performance.now();
  const { status, output } = spawnSync(
    process.execPath,
    ['--import', PEAK_MEMORY, MAIN, ...args, '--db', db, '--json'],
    { cwd: folder, encoding: 'utf8', maxBuffer: 2 ** 28, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] },
  );
  const seconds = (performance.now() - startMs) / 1000;
  if (status !== 0) throw new Error(`cabm ${args.join(' ')} ended with ${status}: ${output[2]}`);
  return { value: JSON.parse(output[1]), seconds, megabytes: Number(output[3]) / 1e6 };
}

function rate(name, { value, seconds }, least) {
  const millions = value.symbols / seconds / 1e6;
  const each = millions * yardstick();
  result(
    name,
    `${each.toFixed(2)} million symbols a yardstick (${millions.toFixed(2)} a second)`,
    least && `${least} or more`,
    each >= least,
  );
}

function memory(name, { megabytes, seconds }) {
  result(
    name,
    `${megabytes.toFixed(0)} MB at peak, in ${seconds.toFixed(1)} s`,
    `under ${MOST_MB} MB`,
    megabytes < MOST_MB,
  );
}

function sameCounts(name, run, replay) {
  const counts = ({ value }) => value.points.map(({ symbols, bitErrors }) => [symbols, bitErrors]);
  const same = isDeepStrictEqual(counts(run), counts(replay));
  result(name, same ? 'the same counts' : 'other counts', 'the same', same);
}

function record(db, rig, symbols, bits = 4, scheme = 'optimal') {
  const size = ['--max-symbols', String(symbols / POWERS.length), '--min-errors', '1e12'];
  return cabm(
    db,
    'run',
    rig,
    '--bits',
    String(bits),
    '--scheme',
    scheme,
    `--power=${POWERS}`,
    '--seed',
    '1',
    ...size,
  );
}

/** The whole file, calibration and results included. */
function storage(db, { value }) {
  const bytes = statSync(join(folder, db)).size / value.slots;
  result(`storage at K = ${value.bits}`, `${bytes.toFixed(2)} bytes a slot`, '4 or less', bytes <= 4);
}

const remove = (...names) => names.map((name) => rmSync(join(folder, name)));

function speed(rig, leastRun, leastReplay) {
  const run = record('speed.db', rig, 40e6);
  rate(`run on ${rig}`, run, leastRun);
  const replay = cabm('speed.db', 'replay', '1');
  rate(`replay of ${rig}`, replay, leastReplay);
  memory(`run on ${rig}`, run);
  sameCounts(`replay of ${rig} gives`, run, replay);
  remove('speed.db');
}

/** The same rig with one LED lit at a time, and with all eight. */
function together() {
  const gains = [180, 420, 300, 820, 560, 700, 240, 490].map((gain) => gain / 4);
  writeFileSync(
    join(folder, 'eight.json'),
    JSON.stringify({ driver: 'simulated', leds: 8, optics: { gains, sigma: 1 } }),
  );
  const [one, all] = ['optimal', 'repetition'].map((scheme) =>
    record('speed.db', 'eight.json', 40e6, 4, scheme),
  );
  result(
    '8 LEDs lit at once',
    `${(one.seconds / all.seconds).toFixed(2)} of the speed with one`,
    '0.5 or more',
    all.seconds <= 2 * one.seconds,
  );
  memory('8 LEDs lit at once', all);
  remove('speed.db');
}

function longRun(millions) {
  const of = `${millions} million symbols`;
  const run = record('long.db', 'lit-room', millions * 1e6);
  if (millions === 10) storage('long.db', run);
  memory(`record of ${of}`, run);
  for (const format of Object.keys(EXPORT_FORMATS)) {
    // The ratios of the longer run would fill gigabytes.
    if (millions > 10 && format.startsWith('llr')) continue;
    memory(`${format} export of ${of}`, cabm('long.db', 'export', '1', '--format', format, '--out', format));
    if (format !== 'archive') remove(format);
  }
  memory(`import of ${of}`, cabm('copy.db', 'import', 'archive'));
  const replay = cabm('copy.db', 'replay', '1');
  memory(`replay of ${of}`, replay);
  sameCounts(`export, import and replay of ${of} give`, run, replay);
  remove('long.db', 'copy.db', 'archive');
}

/** One real run's rows, copied. Frames and designs are left out, as no list reads them. */
function listing(runs) {
  cabm('many.db', 'run', 'six-leds', '--max-symbols', '1000', '--name', 'A run', '--tag', 'thesis,desk');
  const db = new Database(join(folder, 'many.db'));
  db.exec(`
    WITH RECURSIVE copies (n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM copies WHERE n < ${runs})
    INSERT INTO runs (uid, name, note, rig, driver, bits, schemes, status, started_at, updated_at, symbols)
    SELECT uid || n, name, note, rig, driver, bits, schemes, status, started_at, updated_at, symbols FROM runs, copies;
    INSERT INTO tags SELECT id, tag FROM runs, tags WHERE id > 1;
    INSERT INTO setups SELECT id, setup FROM runs, setups WHERE id > 1;
    INSERT INTO states SELECT id, state FROM runs, states WHERE id > 1;`);
  db.close();
  const { value, seconds } = cabm('many.db', 'runs');
  if (value.length !== runs) throw new Error(`The list has ${value.length} runs.`);
  timeFigure(`list of ${runs} runs`, seconds, 1);
}

try {
  speed('six-leds', 3, 5);
  speed('lit-room', 2, 5);
  speed('rough-bench', 0.5);
  speed('four-photodiodes', 1);
  together();
  storage('wide.db', record('wide.db', 'six-leds', 10e6, 10));
  listing(10_000);
  longRun(10);
  if (!process.argv.includes('--quick')) longRun(100);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
