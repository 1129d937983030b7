import { latestSettleUs } from './firmata/settings.js';
import type { RigConfig } from './schema.js';

/** Whether its light comes from the optics model, and not from a bench. */
export const isVirtual = ({ driver }: RigConfig): boolean => driver === 'simulated' || driver === 'emulated';

/** The same rig with another slot, which it samples as late as it can. */
export function withSlot({ settleUs: _, ...config }: RigConfig, slotUs: number): RigConfig {
  return {
    ...config,
    slotUs,
    ...(config.driver === 'firmata' && { settleUs: latestSettleUs(config, slotUs) }),
  };
}
