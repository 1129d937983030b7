/** What the designer can start from, and the edits that it keeps for each until the tab is closed. */
import { sum } from '../../base/numbers.js';
import {
  channelOfModel,
  litRoom,
  modelOfCalibration,
  type RigModel,
  usualModel,
} from '../../lab/rig-model.js';
import type { CalibrationRecord } from '../../logbook/records.js';
import { formatTime } from '../../report/format.js';
import { channelOf } from '../../rig/optics/room.js';
import type { RigRoom } from '../../rig/optics/schema.js';
import type { RigEntry } from '../../server/messages.js';
import { get } from '../api.js';
import { atTellingPower, type Draft } from './designer-link.js';

export interface Source {
  key: string;
  group: 'Your rigs' | 'Shipped rigs' | 'Calibrations' | 'From scratch';
  label: string;
  /** For the file that is downloaded. */
  stem: string;
  /** @param shown The last draft of another source. */
  start(shown?: Draft): Draft;
}

export const TYPED = 'typed';
const CALIBRATIONS_OFFERED = 20;
const STORE = 'cabm-designer-1';

const DESK: RigRoom = {
  leds: [
    [0, 0, 0.2],
    [0.1, 0, 0.2],
    [0, 0.1, 0.2],
    [0.1, 0.1, 0.2],
  ],
  photodiode: [0.02, 0.035, 0],
  areaM2: 7.5e-6,
  semiAngleDeg: 25,
  fovDeg: 65,
};

function draftOf(model: RigModel, origin: string): Draft {
  return atTellingPower({ model, origin, units: 'counts', budget: 'transmit', peak: 1, decibels: 0 });
}

/** A real rig's room, at the scale that best fits a calibration, and with its noise. */
function calibratedRoom(model: RigModel, calibration: CalibrationRecord): RigModel | undefined {
  const { room } = model.light;
  const measured = modelOfCalibration(calibration);
  if (!room) return undefined;
  const [gains, counts] = [channelOf(room, calibration.position ?? undefined), channelOfModel(measured)];
  if (gains.length !== counts.length || gains[0].length !== counts[0].length) return undefined;
  const [x, y] = [gains.flat(), counts.flat()];
  const countsPerGain = sum(x.map((gain, i) => gain * y[i])) / sum(x.map((gain) => gain * gain));
  return countsPerGain > 0 ? { ...measured, light: { room, countsPerGain } } : undefined;
}

async function rigSource({ name, shipped, config }: RigEntry): Promise<Source[]> {
  if (!config?.model) return [];
  const { model, driver } = config;
  const real = driver !== 'simulated' && driver !== 'emulated';
  const query = new URLSearchParams({ rig: config.name, limit: '1' });
  const [latest] = real ? await get<CalibrationRecord[]>(`calibrations?${query}`) : [];
  const fitted = latest && calibratedRoom(model, latest);
  const unmeasured = real ? ', or defaults where it has none. They are not measured' : '';
  const origin = fitted
    ? `The counts and noise started as a fit to calibration ${latest.id}.`
    : `The counts and noise started as those of the rig file${unmeasured}.`;
  return [
    {
      key: `rig ${name}`,
      group: shipped ? 'Shipped rigs' : 'Your rigs',
      label: `${model.light.room ? 'Room' : 'Gains'} of ${name}`,
      stem: name,
      start: () => draftOf(fitted ?? model, origin),
    },
  ];
}

function calibrationSource(calibration: CalibrationRecord): Source {
  const { id, rig, measuredAt } = calibration;
  return {
    key: `calibration ${id}`,
    group: 'Calibrations',
    label: `Calibration ${id}, of ${rig}, ${formatTime(measuredAt)}`,
    stem: `calibration-${id}`,
    start: () =>
      draftOf(
        modelOfCalibration(calibration),
        `The counts and noise started as calibration ${id} measured them.`,
      ),
  };
}

function typedFrom(draft: Draft): Draft {
  return { ...draft, model: { ...draft.model, light: { room: null, channel: channelOfModel(draft.model) } } };
}

/** @param wanted The key of a source, which is fetched if it is an older calibration. */
export async function listSources(wanted?: string): Promise<Source[]> {
  const rigs = (await Promise.all((await get<RigEntry[]>('rigs')).map(rigSource))).flat();
  const calibrations = await get<CalibrationRecord[]>(`calibrations?limit=${CALIBRATIONS_OFFERED}`);
  const id = Number(wanted?.match(/^calibration (\d+)$/)?.[1]);
  if (id && !calibrations.some((one) => one.id === id))
    calibrations.unshift(
      ...(await get<CalibrationRecord>(`calibrations/${id}`).then(
        (one) => [one],
        () => [],
      )),
    );
  const desk = (): Draft =>
    draftOf(usualModel(litRoom(DESK, 1023)), 'The counts and noise started as typical ones.');
  return [
    ...rigs.filter(({ group }) => group === 'Your rigs'),
    ...rigs.filter(({ group }) => group !== 'Your rigs'),
    { key: 'desk', group: 'From scratch', label: 'A desk', stem: 'desk', start: desk },
    {
      key: TYPED,
      group: 'From scratch',
      label: 'Typed gains',
      stem: 'typed',
      start: (shown) => typedFrom(shown ?? desk()),
    },
    ...calibrations.toReversed().map(calibrationSource),
  ];
}

interface Kept {
  /** The key of the source last shown. */
  source?: string;
  /** By source. One that was not edited has none, and so follows its rig file. */
  drafts: Record<string, Draft | undefined>;
  /** By source: the model that its edits began from. */
  bases: Record<string, string>;
}

// A browser may refuse storage. Edits then last until the page is reloaded.
function recall(): Kept {
  try {
    return { drafts: {}, bases: {}, ...JSON.parse(sessionStorage.getItem(STORE) ?? '{}') };
  } catch {
    return { drafts: {}, bases: {} };
  }
}

export const kept = recall();

/** Whether a source has changed since its edits began. */
export const isStale = ({ key, start }: Source): boolean =>
  key !== TYPED &&
  kept.drafts[key] !== undefined &&
  key in kept.bases &&
  kept.bases[key] !== JSON.stringify(start().model);

export function keep({ key, start }: Source, draft: Draft | undefined): void {
  if (!kept.drafts[key]) kept.bases[key] = JSON.stringify(start().model);
  kept.source = key;
  kept.drafts[key] = draft;
  try {
    sessionStorage.setItem(STORE, JSON.stringify(kept));
  } catch {}
}
