import { dirname, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vitest/config';

const [SOURCE, BUILT] = ['src', 'dist'].map((folder) => fileURLToPath(new URL(folder, import.meta.url)));

/**
 * Gives a test the built module for the source that it imports. Vitest's own loader turns every imported name
 * into a getter, which makes the receiver's loops much slower. The dashboard is built only as a bundle.
 */
const builtModules: Plugin = {
  name: 'built-modules',
  enforce: 'pre',
  resolveId(id, importer) {
    if (!importer || !id.startsWith('.')) return undefined;
    const path = resolve(dirname(importer), id);
    const built = path.startsWith(SOURCE + sep) && !path.startsWith(join(SOURCE, 'web') + sep);
    return built ? BUILT + path.slice(SOURCE.length) : undefined;
  },
};

export default defineConfig(({ mode }) => ({
  plugins: [builtModules],
  test: {
    include: [mode === 'long' ? 'test/**/*.long.ts' : 'test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    server: { deps: { external: [/\/dist\//] } },
    // Deadlines only catch hangs: the emulator runs near real time, and slower on a busy machine.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // More than CI has cores, since many tests wait on an emulator that keeps real time.
    maxWorkers: 3,
    execArgv: ['--max-semi-space-size=64'],
    // Files share their worker's modules, which are then loaded and optimised once.
    isolate: false,
    restoreMocks: true,
  },
}));
