/** What every job shares: a rig, a logbook, and a way to watch it and stop it. */

import { InputError } from '../base/errors.js';
import { VERSION } from '../base/package.js';
import type { WorkingEvent } from '../base/workshop.js';
import type { Estimate, RunEvent } from '../bench/experiments/run/events.js';
import type { Setup } from '../logbook/records.js';
import { checkInfo } from '../rig/checked.js';
import { type LoadedRig, loadRig } from '../rig/load/load.js';
import { openRig } from '../rig/open.js';
import type { Rig, RigInfo } from '../rig/rig.js';
import type { RigConfig } from '../rig/schema.js';

export type { LoadedRig };

/** A rig file's path or a shipped rig's name; a loaded rig file; or a rig that the caller has opened and will close. */
export type RigSource = string | LoadedRig | Rig;

/** `logged` comes once, when the run has its place in the logbook. `read` says how a file of the rig was read, and `asking` what the user must do. */
export type JobEvent =
  RunEvent | { type: 'logged'; id: number } | { type: 'read' | 'asking'; message: string };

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

export const SOFTWARE = { cabm: VERSION, node: process.versions.node, platform: String(process.platform) };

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

/** What a rig is opened for. */
interface Use extends Pick<Job, 'onEvent'> {
  seed?: number;
}

/** The same rig, on the scale of counts that an earlier opening chose, if it is one that chooses. */
export function onScaleOf<Source extends LoadedRig | Rig>(source: Source, earlier?: RigInfo): Source {
  const unitsPerCount = Number(earlier?.details?.unitsPerCount);
  if (!('config' in source && source.config.waveform && unitsPerCount > 0)) return source;
  return { ...source, config: { ...source.config, waveform: { unitsPerCount, ...source.config.waveform } } };
}

/** A logbook may have come from anywhere, so no command or folder is ever taken from one. */
export function refuseLoggedCommand({ driver }: RigConfig, what: string): void {
  if (driver === 'waveform')
    throw new InputError(
      `${what} used a waveform rig, and cabm never runs a command that it finds in a logbook. Name the rig file too.`,
      'rig',
    );
}

/** Opens a rig, and remembers its file for the logbook. */
export async function openLoaded(loaded: LoadedRig, { seed, onEvent }: Use = {}): Promise<Rig> {
  const say = onEvent && ((message: string): void => onEvent({ type: 'asking', message }));
  const rig = await openRig(loaded.config, { seed, say });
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
  use: Use,
  work: (rig: Rig) => Promise<T>,
): Promise<T> {
  if ('play' in source) {
    checkInfo(source.info);
    return work(source);
  }
  const rig = await openLoaded(source, use);
  try {
    return await work(rig);
  } finally {
    await rig.close();
  }
}
