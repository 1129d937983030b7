/** What every job shares: a rig, a logbook, and a way to watch it and stop it. */

import { VERSION } from '../base/package.js';
import type { WorkingEvent } from '../base/workshop.js';
import type { Estimate, RunEvent } from '../bench/experiments/run/events.js';
import type { Setup } from '../logbook/records.js';
import { checkInfo } from '../rig/checked.js';
import { type LoadedRig, loadRig } from '../rig/load/load.js';
import { openRig } from '../rig/open.js';
import type { Rig } from '../rig/rig.js';

export type { LoadedRig };

/** A rig file's path or a shipped rig's name; a loaded rig file; or a rig that the caller has opened and will close. */
export type RigSource = string | LoadedRig | Rig;

/** `logged` comes once, when the run has its place in the logbook. `read` says how a file of the rig was read. */
export type JobEvent = RunEvent | { type: 'logged'; id: number } | { type: 'read'; message: string };

export interface Job {
  /** The logbook's path. */
  db: string;
  signal?: AbortSignal;
  onEvent?(event: JobEvent): void;
}

export interface Progress extends Estimate {
  phase: 'calibrating' | 'measuring' | WorkingEvent['phase'];
}

/** How far a job has come, if this event says. */
export function progressOf(event: JobEvent): Progress | undefined {
  if (event.type === 'progress') return { phase: 'measuring', ...event.estimate };
  if (event.type !== 'calibrating' && event.type !== 'working') return undefined;
  return {
    phase: event.type === 'working' ? event.phase : event.type,
    fraction: event.fraction,
    secondsLeft: event.secondsLeft,
  };
}

export const SOFTWARE = { cabm: VERSION, node: process.versions.node, platform: process.platform };

const origins = new WeakMap<Rig, LoadedRig>();

/** Reads a rig file, so that its faults show before anything is opened or created. */
export async function resolveRig<T extends LoadedRig | Rig>(
  source: string | T,
  { onEvent }: Job,
): Promise<LoadedRig | T> {
  const resolved: LoadedRig | T = typeof source === 'string' ? await loadRig(source) : source;
  if ('config' in resolved)
    for (const message of resolved.readings ?? []) onEvent?.({ type: 'read', message });
  return resolved;
}

/** Opens a rig, and remembers its file for the logbook. */
export async function openLoaded(loaded: LoadedRig, seed?: number): Promise<Rig> {
  const rig = await openRig(loaded.config, { seed });
  origins.set(rig, loaded);
  return rig;
}

export function setupOf(rig: Rig): Setup {
  const { text: rigFile, config: rigConfig, readings } = origins.get(rig) ?? {};
  return {
    rigFile,
    rigConfig,
    readings,
    info: rig.info,
    software: SOFTWARE,
  };
}

/** Lends an open rig to `work`. One opened here is closed again, and so left dark, whatever happens. */
export async function withRig<T>(
  source: LoadedRig | Rig,
  seed: number,
  work: (rig: Rig) => Promise<T>,
): Promise<T> {
  if ('play' in source) {
    checkInfo(source.info);
    return work(source);
  }
  const rig = await openLoaded(source, seed);
  try {
    return await work(rig);
  } finally {
    await rig.close();
  }
}
