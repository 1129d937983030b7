// Bundles the dashboard into dist/web, unless no file that went into the last bundle has changed.
import { existsSync, mkdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';

const RECORD = 'dist/.bundled';

function stamp(path) {
  const file = statSync(path, { throwIfNoEntry: false });
  return `${file?.size} ${file?.mtimeMs}`;
}

function isFresh() {
  try {
    const { inputs, outputs } = JSON.parse(readFileSync(RECORD, 'utf8'));
    return outputs.every(existsSync) && inputs.every(([path, was]) => stamp(path) === was);
  } catch {
    return false;
  }
}

/** Works in the current folder, which must be the project's. */
export async function bundleDashboard() {
  if (isFresh()) return;
  const { build } = await import('esbuild');
  const started = Date.now();
  const { outputFiles, metafile } = await build({
    absWorkingDir: process.cwd(),
    entryPoints: [
      'src/web/index.html',
      'src/web/icon.svg',
      { in: 'src/web/main.ts', out: 'app' },
      { in: 'src/web/styles/index.css', out: 'app' },
    ],
    loader: { '.html': 'copy', '.svg': 'copy' },
    outdir: 'dist/web',
    bundle: true,
    minify: true,
    format: 'esm',
    target: ['chrome111', 'firefox121', 'safari16.4'],
    write: false,
    metafile: true,
  });
  mkdirSync('dist/web', { recursive: true });
  // A server may be running from dist/, and must never see half a file.
  for (const { path, contents } of outputFiles) {
    writeFileSync(`${path}.${process.pid}`, contents);
    renameSync(`${path}.${process.pid}`, path);
  }
  const sources = [...Object.keys(metafile.inputs), 'scripts/bundle-dashboard.mjs', 'tsconfig.json'];
  // A file saved during the build may have been read before it changed.
  const savedSince = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs >= started;
  const inputs = sources.map((path) => [path, savedSince(path) ? 'stale' : stamp(path)]);
  writeFileSync(RECORD, JSON.stringify({ inputs, outputs: Object.keys(metafile.outputs) }));
}
