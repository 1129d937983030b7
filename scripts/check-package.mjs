// Installs the package outside the checkout and uses it: a fresh tarball, the one named, or with `git` this
// repository's HEAD.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'cabm-package-'));
const bin = join(folder, 'node_modules', '.bin', 'cabm');
// Where SQLite has to be compiled, it need not be compiled well: this saves a minute and a half.
const env = { ...process.env, CABM_DB: '', CFLAGS: '-O0', CXXFLAGS: '-O0' };

const output = (command, args, cwd = folder) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });

function install(from) {
  const packed = () =>
    join(folder, output('npm', ['pack', '--silent', '--pack-destination', folder], root).trim());
  const source = from === 'git' ? `git+${pathToFileURL(root)}` : resolve(from ?? packed());
  // From Node 22 on, nothing may need building.
  const scripts = from === 'git' || Number.parseInt(process.versions.node, 10) < 22;
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  output('npm', [
    'install',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
    `--ignore-scripts=${!scripts}`,
    source,
  ]);
}

function checkRun(rig, power) {
  const flags = [
    '--scheme',
    'optimal',
    `--power=${power}`,
    '--seed',
    '1',
    '--calibration-seconds',
    '2',
    '--json',
  ];
  const { status, points, charts } = JSON.parse(output(bin, ['run', rig, ...flags]));
  assert.deepEqual([status, points[0].verdict, charts.length], ['done', 'agrees', 1]);
}

async function checkServer() {
  const server = spawn(bin, ['serve', '--port', '0'], {
    cwd: folder,
    env,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  try {
    const [address] = String(
      (await once(server.stderr, 'data', { signal: AbortSignal.timeout(60_000) }))[0],
    ).match(/http:\/\/[\w.]+:\d+/);
    for (const [path, expected] of Object.entries({
      '/': 'app.js',
      '/app.js': 'api/',
      '/app.css': '{',
      '/api/runs': 'emulated-uno',
    })) {
      const response = await fetch(address + path);
      assert.ok(response.ok && (await response.text()).includes(expected), `GET ${path}`);
    }
  } finally {
    server.kill();
    await once(server, 'close');
  }
}

function checkTypes() {
  const program = `import { design, openLogbook, type Rig, run, type Scheme } from 'cabm';
    export const again = (scheme: Scheme) => design({ gains: [1, 2], scheme }).orders.length;
    export const go = (rig: Rig) => run(rig, { scheme: ['cabm'], minErrors: 10 });
    // @ts-expect-error: no such scheme
    export const bad = () => design({ gains: [1], scheme: 'best' });
    const logbook = openLogbook();
    console.log(logbook.runs().length, design({ gains: [1, 2] }).symbols.length);
    logbook.close();`;
  writeFileSync(join(folder, 'use.ts'), program);
  output(process.execPath, [
    join(root, 'node_modules/typescript/bin/tsc'),
    '--strict',
    '--module',
    'nodenext',
    '--target',
    'es2023',
    'use.ts',
  ]);
  assert.equal(output(process.execPath, ['use.js']), '2 4\n');
}

try {
  install(process.argv[2]);
  checkRun('six-leds', 0.08);
  checkRun('emulated-uno', 0.15);
  await checkServer();
  checkTypes();
  console.log(`On Node ${process.versions.node}, the installed package runs, serves and type-checks.`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
