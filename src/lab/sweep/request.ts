/** What a user may ask of a sweep, and the steps that it comes to. Nothing here opens a rig. */
import { z } from 'zod';
import { InputError } from '../../base/errors.js';
import { MAX_SWEEP_STEPS } from '../../base/limits.js';
import {
  defaultPositions,
  gridPlaces,
  placeFault,
  positionOf,
} from '../../bench/experiments/sweeps/places.js';
import { readPlaces } from '../../files/places.js';
import type { TableRequest } from '../../files/request.js';
import type { Position } from '../../link/lambertian.js';
import type { Step } from '../../logbook/records.js';
import type { SweepPlan } from '../../logbook/sweeps.js';
import { isVirtual } from '../../rig/config.js';
import { roomOf } from '../../rig/load/load.js';
import type { RigRoom } from '../../rig/optics/schema.js';
import type { Job, LoadedRig } from '../job.js';
import { runRequestSchema } from '../run.js';

const MOST_SLOTS = 100;

const { seed, calibrationSeconds, scheme, bits, power, ...otherRunOptions } = runRequestSchema.shape;

export const sweepRequestSchema = z.strictObject({
  seed,
  calibrationSeconds,
  positions: z
    .array(z.array(z.number()).min(2).max(3))
    .min(2)
    .max(MAX_SWEEP_STEPS)
    .optional()
    .describe("x, y and, unless it is the room's, z, in metres."),
  grid: z
    .array(z.array(z.number()).min(1))
    .min(2)
    .max(3)
    .optional()
    .describe('In place of positions: the values along x, along y and perhaps along z.'),
  slotUs: z
    .array(z.number().positive())
    .min(2)
    .max(MOST_SLOTS)
    .optional()
    .describe('In place of positions: lengths of the slot, in microseconds.'),
  tiltDeg: z
    .array(z.number().min(-180).max(180))
    .min(2)
    .max(MAX_SWEEP_STEPS)
    .optional()
    .describe('In place of positions: tilts of the photodiode from straight up, in degrees.'),
  azimuthDeg: z
    .number()
    .min(-360)
    .max(360)
    .optional()
    .describe("The way that it tilts, from x towards y. Defaults to the rig file's."),
  hold: z.boolean().default(false).describe("Play the first run's design at every step."),
  ask: z.boolean().default(false).describe('Wait for each move, even on a rig that moves by itself.'),
  scheme: scheme.describe('Without it or a design, only gains are measured.'),
  bits,
  power: power.describe('Mean intensities. Defaults to one, which gives a BER near 1e-3 at the first step.'),
  ...otherRunOptions,
});

export type SweepRequest = z.output<typeof sweepRequestSchema>;

function refuseMixtures(request: SweepRequest, table?: TableRequest): void {
  const { positions, grid, slotUs, tiltDeg, hold, adapt, scheme } = request;
  if ([positions, grid, slotUs, tiltDeg, table].filter(Boolean).length > 1)
    throw new InputError('Give only one of positions, a grid, a table of places, tilts and slot lengths.');
  if (request.azimuthDeg !== undefined && !tiltDeg)
    throw new InputError('An azimuth goes with a sweep over tilt.', 'azimuthDeg');
  if (hold && adapt) throw new InputError('A design cannot both be held and adapt. Choose one.', 'hold');
  if (scheme || request.design) return;
  const {
    seed: _seed,
    calibrationSeconds: _seconds,
    positions: _places,
    grid: _grid,
    ask: _ask,
    name: _name,
    ...rest
  } = request;
  const usual: Record<string, unknown> = sweepRequestSchema.parse({});
  if (Object.entries(rest).some(([key, value]) => value !== usual[key]))
    throw new InputError(
      'Without a scheme a sweep measures only gains, and takes no settings of a run. Name one, such as optimal.',
      'scheme',
    );
}

async function tablePositions(table: TableRequest, room: RigRoom | undefined, job: Job): Promise<Position[]> {
  const { places, lines, faultAt, reading } = await readPlaces(table);
  const positions = places.map((place) => positionOf(place, room));
  for (const [i, position] of positions.entries()) {
    const fault = room && placeFault(position, room);
    if (fault)
      throw faultAt(lines[i], `the place ${fault}. Unless it is in metres, head a column as x (cm).`);
  }
  job.onEvent?.({ type: 'read', message: `${table.path}: ${reading}` });
  return positions;
}

function listedPositions(
  { positions, grid, scheme, design }: SweepRequest,
  room?: RigRoom,
): Position[] | undefined {
  const listed = (grid ? gridPlaces(grid) : positions)?.map((place) => positionOf(place, room));
  // A list of positions for gains alone may be anywhere, as it always could.
  const fault =
    room && (grid || scheme || design) && listed?.map((position) => placeFault(position, room)).find(Boolean);
  if (fault) throw new InputError(`The place ${fault}. Lengths are in metres.`, grid ? 'grid' : 'positions');
  return listed;
}

/** @param table A table of places, in place of those of the request. */
export async function planSweep(
  rig: LoadedRig,
  request: SweepRequest,
  job: Job,
  table?: TableRequest,
): Promise<{ plan: SweepPlan; steps: Step[] }> {
  refuseMixtures(request, table);
  const {
    positions: _positions,
    grid: _grid,
    slotUs,
    tiltDeg,
    azimuthDeg,
    hold,
    ask,
    scheme,
    ...options
  } = request;
  const { seed, calibrationSeconds } = options;
  const plan = {
    rig,
    name: options.name,
    seed,
    calibrationSeconds,
    hold,
    ask,
    run: (scheme || options.design) && { ...options, scheme },
  };
  const broken = rig.config.driver !== 'waveform' && slotUs?.find((length) => !Number.isInteger(length));
  if (broken)
    throw new InputError(`On this rig a slot is a whole number of microseconds, not ${broken}.`, 'slotUs');
  if (slotUs) return { plan, steps: slotUs.map((length) => ({ position: null, slotUs: length })) };
  const room = roomFor(plan);
  if (tiltDeg)
    return {
      plan: { ...plan, tiltDeg, azimuthDeg },
      steps: tiltDeg.map((angle) => ({ position: null, slotUs: null, tiltDeg: angle })),
    };
  const given = table ? await tablePositions(table, room, job) : listedPositions(request, room);
  const positions = given ?? (room && defaultPositions(room));
  if (!positions)
    throw new InputError(`${rig.config.name} has no room to choose places in. Give the places.`, 'positions');
  return { plan, steps: positions.map((position) => ({ position, slotUs: null })) };
}

/** The room of a sweep over position. Only a real bench's BER can be swept without one. */
export function roomFor({ rig: { config }, run }: SweepPlan): RigRoom | undefined {
  const room = roomOf(config);
  if (room || (run && !isVirtual(config))) return room;
  throw new InputError(
    `${config.name} must say where its LEDs are, under room or optics.room, for a sweep over place.`,
    'rig',
  );
}
