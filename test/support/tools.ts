import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { TestContext } from 'vitest';

const told = new Set<string>();

/** Skips the test for a reason. Under CI nothing may be missing, so there it fails. */
export function unavailable(context: TestContext, reason: string): never {
  if (process.env.CI) throw new Error(`${reason}, and CI must not skip this test`);
  // The default reporter shows no skipped test's note.
  if (!told.has(reason)) process.stderr.write(`Skipping tests in ${context.task.file.name}: ${reason}.\n`);
  told.add(reason);
  return context.skip(reason);
}

/** The path of a system tool that the test cannot do without. */
export function needTool(context: TestContext, name: string): string {
  const paths = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name));
  return paths.find((path) => existsSync(path)) ?? unavailable(context, `${name} is not installed`);
}

/** The first Python on the path that has this module. */
export function pythonWith(context: TestContext, module: string): string {
  const paths = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, 'python3'));
  const found = paths.find((path) => spawnSync(path, ['-c', `import ${module}`]).status === 0);
  return found ?? unavailable(context, `${module} is not installed`);
}
