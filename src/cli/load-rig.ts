import { printable } from '../report/table.js';
import { loadRig } from '../rig/load/load.js';
import type { RigConfig } from '../rig/schema.js';

/** Loads a rig, and says on standard error how its files were read. */
export async function loadRigAloud(nameOrPath: string): Promise<RigConfig> {
  const { config, readings = [] } = await loadRig(nameOrPath);
  for (const reading of readings) console.error(printable(reading));
  return config;
}
