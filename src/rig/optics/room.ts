import { mean } from '../../base/numbers.js';
import { type Photodiode, type Position, type Room, roomChannel } from '../../link/lambertian.js';
import { ADC_BITS } from '../adc-bits.js';
import type { RigConfig } from '../schema.js';
import type { RigRoom } from './schema.js';

export function photodiodesOf({ photodiode, photodiodes = [] }: RigRoom): Photodiode[] {
  return photodiode ? [{ position: photodiode }] : photodiodes;
}

/** The middle of the room's photodiodes. */
export function centreOf(room: RigRoom): Position {
  const along = (axis: number): number => mean(photodiodesOf(room).map(({ position }) => position[axis]));
  return [along(0), along(1), along(2)];
}

/** The room's photodiodes, moved together so that this is their centre. */
export function movedTo(room: RigRoom, centre: Position): Photodiode[] {
  const from = centreOf(room);
  return photodiodesOf(room).map(({ position, ...tilt }) => {
    const along = (axis: number): number => centre[axis] + (position[axis] - from[axis]);
    return { ...tilt, position: [along(0), along(1), along(2)] };
  });
}

/** A row of gains for each photodiode, where the file puts them or with their centre elsewhere. */
export function channelOf(room: RigRoom, centre?: Position): number[][] {
  return roomChannel({ ...room, photodiodes: centre ? movedTo(room, centre) : photodiodesOf(room) });
}

/** The room as one of a single photodiode that looks straight up, if it is that. */
export function uprightRoom(room: RigRoom): Room | undefined {
  const [{ position, tiltDeg }, ...others] = photodiodesOf(room);
  const { photodiodes: _, ...lighting } = room;
  return others.length === 0 && !tiltDeg ? { ...lighting, photodiode: position } : undefined;
}

/** Puts the strongest gain of the room at 80% of the ADC's range. */
export function usualCountsPerGain(room: RigRoom, maxSample: number): number {
  const strongest = Math.max(...channelOf(room).flat());
  return strongest > 0 ? (0.8 * maxSample) / strongest : 0;
}

/** The rig with its photodiodes at this tilt. A virtual one keeps the scale of its gains. */
export function withTilt(config: RigConfig, tiltDeg: number, azimuthDeg?: number): RigConfig {
  const tilted = ({ photodiode, ...room }: RigRoom): RigRoom => ({
    ...room,
    photodiodes: photodiodesOf({ ...room, photodiode }).map((own) => ({
      ...own,
      tiltDeg,
      azimuthDeg: azimuthDeg ?? own.azimuthDeg,
    })),
  });
  const { room, optics, adc } = config;
  const scaled = optics?.room && {
    ...optics,
    room: tilted(optics.room),
    countsPerGain: optics.countsPerGain ?? usualCountsPerGain(optics.room, 2 ** ADC_BITS[adc] - 1),
  };
  return { ...config, ...(room && { room: tilted(room) }), ...(scaled && { optics: scaled }) };
}
