/** Changes to a room, and to the units. Each gives a new value, or throws `InputError`. */
import { InputError } from '../../base/errors.js';
import { mean } from '../../base/numbers.js';
import {
  channelOfModel,
  inputsOf,
  litRoom,
  type ModelRoom,
  type RigModel,
  usualModel,
} from '../../lab/rig-model.js';
import type { Position } from '../../link/lambertian.js';
import { PAPER_NOISE } from '../../link/noise.js';
import type { Draft } from './designer-link.js';

/** The LEDs and then the photodiodes. Each is known by its place in this list. */
export function positionsOf({ leds, photodiodes }: ModelRoom): Position[] {
  return [...leds, ...photodiodes.map(({ position }) => position)];
}

export function nameOf({ leds, photodiodes }: ModelRoom, item: number): string {
  if (item < leds.length) return `LED ${item + 1}`;
  return photodiodes.length > 1 ? `Photodiode ${item - leds.length + 1}` : 'Photodiode';
}

/** To a tenth of a micrometre, which drops what binary fractions add to a sum. */
const tidy = (position: number[]): Position =>
  position.map((metres) => Number(metres.toFixed(7)) + 0) as Position;

function placed(room: ModelRoom, place: (position: Position, item: number) => number[]): ModelRoom {
  const all = positionsOf(room).map((position, item) => tidy(place(position, item)));
  const leds = all.slice(0, room.leds.length);
  const photodiodes = room.photodiodes.map((one, n) => ({ ...one, position: all[leds.length + n] }));
  if (photodiodes.some(({ position }) => leds.some((led) => led[2] <= position[2])))
    throw new InputError('Every LED must be higher than every photodiode.');
  return { ...room, leds, photodiodes };
}

/** @param together Whether it takes the others of its kind along. */
export function moved(room: ModelRoom, item: number, to: number[], together: boolean): ModelRoom {
  const from = positionsOf(room)[item];
  const isLed = (one: number): boolean => one < room.leds.length;
  const follows = (other: number): boolean => other === item || (together && isLed(other) === isLed(item));
  return placed(room, (position, other) =>
    follows(other) ? position.map((metres, axis) => metres - from[axis] + to[axis]) : position,
  );
}

/** The model with every length multiplied, and the same counts. */
export function resized(model: RigModel, factor: number): RigModel {
  if (!model.light.room) return model;
  const room = placed(model.light.room, (position) => position.map((metres) => metres * factor));
  return {
    ...model,
    light: {
      room: { ...room, aims: room.aims?.map((aim) => tidy(aim.map((metres) => metres * factor))) },
      countsPerGain: model.light.countsPerGain * factor ** 2,
    },
  };
}

/** With an LED beside the others, at a whole number of `stride` metres from the last. */
export function withLed(room: ModelRoom, stride: number): ModelRoom {
  const { leds } = room;
  const [x, y, z] = leds[leds.length - 1];
  const turn = 2.4 * leds.length;
  const reach = Math.max(3 * stride, mean(leds.map((led) => Math.hypot(led[0] - x, led[1] - y))) / 2);
  const [dx, dy] = [Math.cos(turn), Math.sin(turn)].map(
    (part) => stride * Math.round((part * reach) / stride),
  );
  const aims =
    room.aims &&
    [...leds.map((_, m) => room.aims?.[m] ?? room.aims?.[0] ?? []), [x + dx, y + dy, z - 1]].map(tidy);
  return { ...room, aims, leds: [...leds, tidy([x + dx, y + dy, z])] };
}

/** With a photodiode where the first is, tilted a way of its own so that it sees something new. */
export function withPhotodiode(room: ModelRoom): ModelRoom {
  const { photodiodes } = room;
  const taken = photodiodes.flatMap(({ tiltDeg, azimuthDeg = 0 }) =>
    tiltDeg ? [(azimuthDeg + 360) % 360] : [],
  );
  const azimuthDeg =
    [0, 120, 240, 60, 180, 300].find((one) => !taken.includes(one)) ?? (23 * taken.length) % 360;
  return {
    ...room,
    photodiodes: [...photodiodes, { position: photodiodes[0].position, tiltDeg: 35, azimuthDeg }],
  };
}

export function without(model: RigModel, item: number): RigModel {
  if (!model.light.room) return model;
  const { room } = model.light;
  const others = <T>(list: T[], first: number): T[] => list.filter((_, i) => first + i !== item);
  const [leds, photodiodes] = [others(room.leds, 0), others(room.photodiodes, room.leds.length)];
  const inputs = others(inputsOf(model), room.leds.length);
  return {
    ...model,
    inputs,
    light: {
      ...model.light,
      room: { ...room, leds, photodiodes, aims: room.aims?.[1] ? others(room.aims, 0) : room.aims },
    },
  };
}

/** With the greatest gain at 80% of the range above darkness. */
export function fittedToAdc(model: RigModel): RigModel {
  const { light } = model;
  const channel = channelOfModel(model);
  const factor = Math.min(
    ...inputsOf(model).map(({ offset, ceiling }, n) => (0.8 * (ceiling - offset)) / Math.max(...channel[n])),
  );
  if (!(factor > 0 && factor < Infinity)) return model;
  const scaled = (value: number): number => Number((value * factor).toPrecision(4));
  return {
    ...model,
    light: light.room
      ? { ...light, countsPerGain: scaled(light.countsPerGain) }
      : { room: null, channel: channel.map((row) => row.map(scaled)) },
  };
}

/** The LEDs and photodiodes stay as they are, and the scale and the noise are those that these units last had. */
export function inUnits(draft: Draft, units: Draft['units']): Draft {
  const { model, peak, origin, other } = draft;
  const fresh = { ...freshInUnits(draft, units), other: { model, peak, origin } };
  if (!other) return fresh;
  const [now, before] = [model.light, other.model.light];
  const light = now.room && before.room ? { ...now, countsPerGain: before.countsPerGain } : fresh.model.light;
  return { ...fresh, ...other, peak: other.peak, model: { ...other.model, light } };
}

/** Watts have the paper's noise and no peak. Counts have the defaults of a rig file. Typed gains stay as they are. */
function freshInUnits(draft: Draft, units: Draft['units']): Draft {
  const { light } = draft.model;
  const model = usualModel(light.room ? litRoom(light.room, 1023, units === 'watts' ? 1 : undefined) : light);
  if (units === 'counts')
    return { ...draft, units, model, peak: 1, origin: 'The noise started as a typical one.' };
  const inputs = [{ ...model.inputs[0], sigma: Math.sqrt(PAPER_NOISE) }];
  return {
    ...draft,
    units,
    model: { ...model, inputs, step: 0 },
    peak: undefined,
    origin: "The noise started as the paper's.",
  };
}
