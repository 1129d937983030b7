import { type TestContext, vi } from 'vitest';
import { startCabm } from './cli.js';
import { scratch } from './scratch.js';
import { needTool } from './tools.js';

/** Starts `cabm emulate`, until the test ends. */
export async function emulate(context: TestContext, ...args: string[]) {
  needTool(context, 'socat');
  const emulator = startCabm(scratch(), ['emulate', '--json', ...args]);
  context.onTestFinished(() => void emulator.child.kill());
  await vi.waitUntil(() => emulator.output.stdout.endsWith('\n'), { timeout: 60_000 });
  return { ...emulator, port: JSON.parse(emulator.output.stdout).port as string };
}
