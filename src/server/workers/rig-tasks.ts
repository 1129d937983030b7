/** The one way from a request to a rig: by the name of a file that ships or is in the server's folder. */

import { realpath } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';
import { InputError, messageOf, NotFoundError } from '../../base/errors.js';
import type { LoadedRig } from '../../lab/job.js';
import { modelOfRig } from '../../lab/rig-model.js';
import { withLogbook } from '../../logbook/logbook.js';
import { runningRuns } from '../../logbook/run-list.js';
import { latestSetup } from '../../logbook/runs.js';
import { readPlan, runningSweeps } from '../../logbook/sweeps.js';
import { ADC_BITS } from '../../rig/adc-bits.js';
import { listRigs, loadRig, roomOf } from '../../rig/load/load.js';
import { uprightRoom } from '../../rig/optics/room.js';
import type { RigConfig } from '../../rig/schema.js';
import type { RigEntry } from '../messages.js';
import type { Place } from './protocol.js';

/** A rig that a job may open. */
export interface Target {
  name: string;
  /** Missing where a run goes on with the very settings that it logged. */
  source?: LoadedRig;
  /** Every spelling of its port. */
  ports: string[];
  /** All runs now going on in the logbook, and one of them that holds this rig. */
  running: number[];
  heldBy?: number;
  /** The same for sweeps, which hold a rig between their runs too. */
  sweeping: number[];
  sweptBy?: number;
}

type Identity = { name: string; driver: string; port?: string | null };

/** A port goes by several names: a link to the device, COM3 in either case, or macOS's cu and tty. */
async function portsOf(config?: RigConfig): Promise<string[]> {
  if (config?.port === undefined) return [];
  const port = String(config.port);
  // Looking at a port's path would open it on Windows.
  if (process.platform === 'win32') return [port.replace(/^\\\\\.\\/, '').toUpperCase()];
  const device = await realpath(port).catch(() => port);
  return [port, device.replace(/^\/dev\/cu\./, '/dev/tty.')];
}

async function targetOf(name: string, config: RigConfig, { db }: Place): Promise<Target> {
  const ports = await portsOf(config);
  const [runs, sweeps] = await withLogbook(db, 'read', (logbook) => [
    runningRuns(logbook).map(({ id }) => ({ id, config: latestSetup(logbook, id).rigConfig })),
    runningSweeps(logbook).map((id) => ({ id, config: readPlan(logbook, id).rig.config })),
  ]);
  const holderAmong = async (users: { id: number; config?: RigConfig }[]): Promise<number | undefined> => {
    for (const user of users) {
      const shared = (await portsOf(user.config)).some((port) => ports.includes(port));
      if (shared || sameRig(user.config, config)) return user.id;
    }
    return undefined;
  };
  return {
    name,
    ports,
    running: runs.map(({ id }) => id),
    heldBy: await holderAmong(runs),
    sweeping: sweeps.map(({ id }) => id),
    sweptBy: await holderAmong(sweeps),
  };
}

function sameRig(a?: Identity | null, b?: Identity): boolean {
  return !!a && !!b && a.name === b.name && a.driver === b.driver && (a.port ?? null) === (b.port ?? null);
}

async function loadNamed(name: string, { rigs }: Place): Promise<LoadedRig> {
  const listed = await listRigs(rigs);
  const found = listed.find((rig) => rig.name === name);
  if (!found) {
    const names = listed.map((rig) => rig.name).join(', ');
    throw new NotFoundError(`rig must be the name of a rig that this server offers: ${names}.`, 'rig');
  }
  return loadRig(found.path).catch((error: unknown) => {
    throw error instanceof InputError ? new InputError(error.message, 'rig') : error;
  });
}

async function rigs(_: null, place: Place): Promise<RigEntry[]> {
  const entries = (await listRigs(place.rigs)).map(async ({ name, path, shipped }): Promise<RigEntry> => {
    try {
      const { config } = await loadRig(path);
      const { description = '', driver, leds, photodiodes = 1, port = null } = config;
      const written = roomOf(config);
      const room = (written && uprightRoom(written)) ?? null;
      const model = modelOfRig(config, ADC_BITS[config.adc]);
      return {
        name,
        shipped,
        config: { name: config.name, description, driver, leds, photodiodes, port, room, model },
        error: null,
      };
    } catch (error) {
      return { name, shipped, config: null, error: messageOf(error) };
    }
  });
  return Promise.all(entries);
}

async function findRig(name: string, place: Place): Promise<Target & { source: LoadedRig }> {
  const source = await loadNamed(name, place);
  return { ...(await targetOf(name, source.config, place)), source };
}

/** What is logged may have been imported, so its settings are trusted only where they name no port and no command. */
async function findLoggedRig(
  what: string,
  logged: RigConfig | undefined,
  rig: string | undefined,
  place: Place,
): Promise<Target> {
  const offered = (await rigs(null, place)).find(({ config }) => sameRig(config, logged));
  if (rig === undefined && logged && logged.port === undefined && logged.driver !== 'waveform')
    return targetOf(offered?.name ?? logged.name, logged, place);
  const name = rig ?? offered?.name;
  if (name === undefined)
    throw new InputError(
      `${what} was made on a rig that this server does not offer. Name the rig to go on with.`,
      'rig',
    );
  const { source, ...target } = await findRig(name, place);
  const unchanged = isDeepStrictEqual(JSON.parse(JSON.stringify(source.config)), logged);
  return unchanged && !source.config.waveform ? target : { ...target, source };
}

async function findRigOfRun({ id, rig }: { id: number; rig?: string }, place: Place): Promise<Target> {
  const { rigConfig } = await withLogbook(place.db, 'read', (logbook) => latestSetup(logbook, id));
  return findLoggedRig(`Run ${id}`, rigConfig, rig, place);
}

async function findRigOfSweep({ id, rig }: { id: number; rig?: string }, place: Place): Promise<Target> {
  const plan = await withLogbook(place.db, 'read', (logbook) => readPlan(logbook, id));
  return findLoggedRig(`Sweep ${id}`, plan.rig.config, rig, place);
}

export const RIG_TASKS = { rigs, findRig, findRigOfRun, findRigOfSweep };
