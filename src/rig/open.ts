import type { Rig } from './rig.js';
import type { RigConfig } from './schema.js';

export interface Opening {
  /** Drives a virtual rig's noise. */
  seed?: number;
  /** Asks the user to do something. By default it goes to standard error. */
  say?(message: string): void;
}

/** Opens a rig, loading only the packages that its driver needs. */
export async function openRig(
  config: RigConfig,
  { seed = 1, say = console.error }: Opening = {},
): Promise<Rig> {
  switch (config.driver) {
    case 'simulated':
      return (await import('./simulated/driver.js')).openSimulatedRig(config, seed);
    case 'emulated':
      return (await import('./emulated/driver.js')).openEmulatedRig(config, seed);
    case 'serial':
      return (await import('./serial/driver.js')).openSerialRig(config);
    case 'waveform':
      return (await import('./waveform/driver.js')).openWaveformRig(config, say);
    case 'firmata':
      return (await import('./firmata/driver.js')).openFirmataRig(config);
  }
}
