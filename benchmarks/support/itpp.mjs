import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Builds a program of this folder against IT++, and lends `work` a function that runs it and gives its numbers. */
export function withItpp(name, work) {
  const folder = mkdtempSync(join(tmpdir(), 'cabm-itpp-'));
  try {
    const [source, program] = [fileURLToPath(new URL(`${name}.cpp`, import.meta.url)), join(folder, name)];
    execFileSync('g++', ['-O3', '-march=native', '-DNDEBUG', source, '-o', program, '-litpp']);
    work((...given) => execFileSync(program, given.map(String), { encoding: 'utf8' }).split(' ').map(Number));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
