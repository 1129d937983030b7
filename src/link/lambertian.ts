/** In metres; z is the height. */
export type Position = [x: number, y: number, z: number];

/** It looks straight up, unless tilted by `tiltDeg` towards `azimuthDeg`, which runs from x to y. */
export interface Photodiode {
  position: Position;
  tiltDeg?: number;
  azimuthDeg?: number;
}

/** The LEDs, and what the photodiodes under them share. Lengths are in metres. */
export interface Lighting {
  leds: Position[];
  /** The point at which each LED is aimed, or one for all. Without it they point straight down. */
  aims?: Position[];
  areaM2: number;
  /** The angle at which an LED gives half its peak intensity. */
  semiAngleDeg: number;
  /** The greatest angle of incidence that a photodiode sees. */
  fovDeg: number;
}

/** A room with one photodiode, which looks straight up. */
export interface Room extends Lighting {
  photodiode: Position;
}

const cosDeg = (degrees: number): number => Math.cos((degrees * Math.PI) / 180);
const sinDeg = (degrees: number): number => Math.sin((degrees * Math.PI) / 180);

/** l = −ln 2 / ln cos Φ½. */
export function lambertianOrder(semiAngleDeg: number): number {
  return -Math.LN2 / Math.log(cosDeg(semiAngleDeg));
}

/** cos φ, of the angle between an LED's axis and its ray to a place. */
export function emissionCosine(led: Position, place: Position, aim?: Position): number {
  const from = (point: Position): number[] => led.map((coordinate, axis) => coordinate - point[axis]);
  const [ray, axis] = [from(place), aim ? from(aim) : [0, 0, 1]];
  return (ray[0] * axis[0] + ray[1] * axis[1] + ray[2] * axis[2]) / Math.hypot(...ray) / Math.hypot(...axis);
}

/** Line-of-sight gains (l + 1)·E·cos^l(φ)·cos(ψ) / 2πd²; zero outside the field of view. */
function photodiodeGains(
  { leds, aims, areaM2, semiAngleDeg, fovDeg }: Lighting,
  { position, tiltDeg = 0, azimuthDeg = 0 }: Photodiode,
): number[] {
  const order = lambertianOrder(semiAngleDeg);
  return leds.map((led, m) => {
    const [x, y, height] = led.map((coordinate, axis) => coordinate - position[axis]);
    const distance = Math.hypot(x, y, height);
    const [upward, emission] = [height / distance, emissionCosine(led, position, aims?.[m] ?? aims?.[0])];
    const sideways = (x * cosDeg(azimuthDeg) + y * sinDeg(azimuthDeg)) / distance;
    const incidence = upward * cosDeg(tiltDeg) + sideways * sinDeg(tiltDeg);
    // The slack keeps an LED exactly on the edge of the field in view, however the cosines round.
    if (!(emission > 0) || incidence <= 0 || incidence < cosDeg(fovDeg) - 1e-15) return 0;
    const upright = ((order + 1) * areaM2 * emission ** (order + 1)) / (2 * Math.PI * distance ** 2);
    return upright * (incidence / emission);
  });
}

/** The channel of a room: a row for each photodiode, and a column for each LED. */
export function roomChannel(room: Lighting & { photodiodes: readonly Photodiode[] }): number[][] {
  return room.photodiodes.map((photodiode) => photodiodeGains(room, photodiode));
}

/** The one row of a room with one photodiode. */
export function roomGains(room: Room): number[] {
  return photodiodeGains(room, { position: room.photodiode });
}
