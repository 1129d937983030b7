// Fails if an import points down the list of layers, or if the pure layer reaches outside itself. Biome finds cycles.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const LAYERS = [
  'base',
  'dsp',
  'coding',
  'link',
  'files',
  'waveform',
  'rig',
  ...[
    'model',
    'fit',
    'flaws',
    'receiver',
    'prediction',
    'calibration',
    'scoring',
    'released',
    'experiments',
  ].map((part) => `bench/${part}`),
  'simulator',
  'logbook',
  'report',
  'paper',
  'lab',
  'server',
  'web',
  'cli',
  'index.ts',
];
const DRIVERS = /^rig\/(simulated|serial|emulated|firmata)\//;

process.chdir(fileURLToPath(new URL('../src', import.meta.url)));
const posix = (path) => path.replaceAll(sep, '/');
const rank = (path) => LAYERS.findIndex((layer) => path === layer || path.startsWith(`${layer}/`));

function fault(file, specifier) {
  if (!specifier.startsWith('.'))
    return file.startsWith('link/') && specifier !== 'zod' && 'link/ must stay pure';
  const target = posix(join(dirname(file), specifier));
  if (rank(file) < 0 || rank(target) < 0) return 'one of them is in no layer';
  if (rank(target) > rank(file)) return 'imports point up the list of layers only';
  if (target.startsWith('bench/released/') && !/^bench\/(released\/|experiments\/replay\.ts)/.test(file))
    return 'only replay knows the released receivers';
  return DRIVERS.test(target) && !/^(rig|cli\/commands\/emulate)/.test(file) && 'only rig/ knows the drivers';
}

for (const file of readdirSync('.', { recursive: true })
  .map(posix)
  .filter((path) => path.endsWith('.ts'))) {
  for (const [, specifier] of readFileSync(file, 'utf8').matchAll(/\b(?:from |import[ (])'([^']+)'/g)) {
    const reason = fault(file, specifier);
    if (!reason) continue;
    console.error(`src/${file} imports ${specifier}: ${reason}.`);
    process.exitCode = 1;
  }
}
