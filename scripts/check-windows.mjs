// Runs the built command with Windows's Node under Wine, and checks its numbers against this Node's.
// Usage: node scripts/check-windows.mjs PATH/node.exe
import assert from 'node:assert/strict';
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import {
  closeSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'cabm-wine-'));
const app = join(folder, 'app');
const MAIN = join(app, 'dist/cli/main.js');
const env = {
  ...process.env,
  CABM_DB: '',
  WINEPREFIX: join(folder, 'prefix'),
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree,mshtml=',
};
const SYSTEMS = { linux: [process.execPath, MAIN], win32: ['wine', process.argv[2], `Z:${MAIN}`] };

/** A copy of the build, with the SQLite that Node 22 takes. On Node 20, npm does not install that one. */
function install() {
  const { files, optionalDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  for (const name of ['package.json', ...files.filter((one) => !one.startsWith('!'))])
    cpSync(join(root, name), join(app, name), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
  const sqlite = join(app, 'node_modules/better-sqlite3-13');
  mkdirSync(sqlite, { recursive: true });
  const tarball = execFileSync(
    'npm',
    ['pack', '--silent', optionalDependencies['better-sqlite3-13'].replace('npm:', '')],
    { cwd: folder, encoding: 'utf8' },
  );
  execFileSync('tar', ['-xzf', join(folder, tarball.trim()), '-C', sqlite, '--strip-components=1']);
}

/** Under Wine, Node can write to files but not to pipes. */
function start(system, args, launch) {
  const [program, ...words] = SYSTEMS[system];
  const paths = ['out', 'err'].map((name) => join(folder, system, `${args[0]}.${name}`));
  const stdio = [openSync('/dev/null'), ...paths.map((path) => openSync(path, 'w'))];
  const child = launch(program, [...words, ...args, '--json'], {
    cwd: join(folder, system),
    env,
    stdio,
    timeout: 300_000,
  });
  stdio.forEach((descriptor) => void closeSync(descriptor));
  return { child, printed: () => paths.map((path) => readFileSync(path, 'utf8')) };
}

function cabm(system, line) {
  const { child, printed } = start(system, line.split(' '), spawnSync);
  const [out, err] = printed();
  assert.equal(child.status, 0, `${system}: cabm ${line}: ${err}`);
  return JSON.parse(out);
}

const countsOf = ({ points }) =>
  points.map(({ scheme, symbols, bitErrors, verdict }) => [scheme, symbols, bitErrors, verdict]);

async function served() {
  const { child, printed } = start('win32', ['serve', '--port', '0'], spawn);
  try {
    for (let tries = 0; !printed()[0].includes('\n'); tries++) {
      assert.ok(tries < 600 && child.exitCode === null, `The server did not start: ${printed()[1]}`);
      await sleep(200);
    }
    const { url } = JSON.parse(printed()[0]);
    assert.match(await (await fetch(url)).text(), /<title>/);
    return await (await fetch(`${url.replace(/\/$/, '')}/api/runs/1`)).json();
  } finally {
    child.kill();
  }
}

try {
  install();
  assert.equal(
    spawnSync('wine', ['winecfg', '-v', 'win10'], { env, stdio: 'ignore' }).status,
    0,
    'Wine did not start.',
  );
  const [linux, windows] = Object.keys(SYSTEMS).map((system) => {
    mkdirSync(join(folder, system));
    const run = cabm(system, 'run six-leds --seed 1');
    assert.equal(run.software.platform, system);
    cabm(system, 'figure 1 --out ber.pdf');
    cabm(system, 'export 1 --out run.samples.csv');
    const [pdf, csv] = ['ber.pdf', 'run.samples.csv'].map((name) =>
      readFileSync(join(folder, system, name), 'latin1'),
    );
    assert.match(pdf, /^%PDF.*%%EOF/s);
    return { counts: countsOf(run), csv };
  });
  assert.deepEqual(windows.counts, linux.counts);
  assert.ok(windows.csv === linux.csv, 'The exported samples differ.');
  assert.deepEqual(countsOf(await served()), linux.counts);
  console.log(`Under Wine, all ${linux.counts.length} points have the counts that they have on Linux.`);
} finally {
  // This ends only the programs of our own prefix.
  for (const flag of ['-k', '-w']) spawnSync('wineserver', [flag], { env });
  rmSync(folder, { recursive: true, force: true });
}
