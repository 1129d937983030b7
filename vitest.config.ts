import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Deadlines only catch hangs: the emulator runs near real time, and slower on a busy machine.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    // Files share their worker's modules, which are then loaded and optimised once.
    isolate: false,
    restoreMocks: true,
  },
});
