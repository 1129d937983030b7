// Compiles what has changed in src/ into dist/, and bundles the dashboard into dist/web.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleDashboard } from './bundle-dashboard.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

/** Removes, one by one, what tsc made of sources since deleted, and of the dashboard, which runs only bundled. */
function prune() {
  for (const path of readdirSync('dist', { recursive: true }).sort().reverse()) {
    const [, stem] = path.match(/^(.*?)\.(?:js|js\.map|d\.ts)$/) ?? [];
    const file = join('dist', path);
    if (stem === undefined) {
      const empty =
        statSync(file, { throwIfNoEntry: false })?.isDirectory() && readdirSync(file).length === 0;
      if (empty) rmSync(file, { recursive: true, force: true });
    } else if (
      path.startsWith(`web${sep}`) ? path !== join('web', 'app.js') : !existsSync(join('src', `${stem}.ts`))
    ) {
      rmSync(file, { force: true });
    }
  }
}

// tsc's record is kept beside what it describes, so deleting dist/ gives a clean build. Each further thread
// would work out the same types again.
const flags = ['--incremental', '--tsBuildInfoFile', 'dist/.compiled', '--singleThreaded'];
const tsc = spawn(process.execPath, ['node_modules/typescript/bin/tsc', ...flags], {
  stdio: ['ignore', 2, 2],
});
// esbuild has printed its own errors by the time that it rejects with a list of them.
const [[status], bundled] = await Promise.all([
  once(tsc, 'exit'),
  bundleDashboard().then(
    () => true,
    (error) => (error.errors ? false : Promise.reject(error)),
  ),
]);
if (status !== 0 || !bundled) process.exit(status || 1);
prune();
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
