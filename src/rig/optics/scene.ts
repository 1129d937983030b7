import { InputError } from '../../base/errors.js';
import { tabulate } from '../../base/numbers.js';
import { type Position, roomChannel } from '../../link/lambertian.js';
import { centreOf, channelOf, movedTo, photodiodesOf, usualCountsPerGain } from './room.js';
import type { OpticsView } from './view.js';

/** One value for each LED, from a setting that gives either that or one for all. */
export function eachLed<T>(setting: T | T[], leds: number): T[] {
  return Array.isArray(setting) ? setting : tabulate(leds, () => setting);
}

/** x, y and the height of the photodiodes' centre, and then one photodiode's tilt and azimuth. */
type Pose = number[];

/** What one photodiode has before it, as the rig file's `changes` rearrange it. */
export class Scene {
  gains: number[];
  shadow: number[];
  ambient: number;
  flickerAmplitude: number;
  sigma: number;
  private readonly countsPerGain: number;
  private pose: Pose = [];
  private motion?: { from: Pose; to: Pose; atSeconds: number; overSeconds: number };
  private readonly pending: OpticsView['changes'];

  constructor(
    private readonly config: OpticsView,
    private readonly leds: number,
    private readonly photodiode: number,
    maxSample: number,
  ) {
    const { room } = config;
    this.countsPerGain = room ? (config.countsPerGain ?? usualCountsPerGain(room, maxSample)) : 0;
    this.gains = room ? this.inCounts(channelOf(room)) : (config.channel ?? config.gains ?? []);
    const { tiltDeg = 0, azimuthDeg = 0 } = room ? photodiodesOf(room)[photodiode] : {};
    if (room) this.pose = [...centreOf(room), tiltDeg, azimuthDeg];
    this.shadow = eachLed(1, leds);
    this.ambient = config.ambient;
    this.flickerAmplitude = config.flicker?.amplitude ?? 0;
    this.sigma = config.sigma;
    this.pending = config.changes.toSorted((a, b) => b.atSeconds - a.atSeconds);
  }

  moveTo(centre: Position): void {
    this.place([...centre, ...this.pose.slice(3)]);
  }

  private place(pose: Pose): void {
    const [x, y, z, tiltDeg, azimuthDeg] = pose;
    const { room } = this.config;
    if (!room) throw new InputError('The photodiode cannot move: the rig file has no optics.room.');
    this.pose = pose;
    this.gains = this.inCounts(
      roomChannel({
        ...room,
        photodiodes: movedTo(room, [x, y, z]).map(({ position }) => ({ position, tiltDeg, azimuthDeg })),
      }),
    );
  }

  /** Takes any move that is under way as far as it has come by then. */
  private glide(seconds: number): void {
    if (!this.motion) return;
    const { from, to, atSeconds, overSeconds } = this.motion;
    const share = overSeconds > 0 ? (seconds - atSeconds) / overSeconds : 1;
    this.place(share < 1 ? from.map((start, k) => start + share * (to[k] - start)) : to);
    if (share >= 1) this.motion = undefined;
  }

  /** Makes every change that is due. */
  advance(seconds: number): void {
    for (
      let change = this.pending.at(-1);
      change && change.atSeconds <= seconds;
      change = this.pending.at(-1)
    ) {
      this.pending.pop();
      const { atSeconds, overSeconds = 0, photodiode, tiltDeg, azimuthDeg } = change;
      this.glide(atSeconds);
      const from = this.pose;
      const to = [...(photodiode ?? from.slice(0, 3)), tiltDeg ?? from[3], azimuthDeg ?? from[4]];
      if ((photodiode ?? tiltDeg ?? azimuthDeg) !== undefined)
        this.motion = { from, to, atSeconds, overSeconds };
      else if (change.channel ?? change.gains) this.motion = undefined;
      this.gains = change.channel ?? change.gains ?? this.gains;
      this.shadow = eachLed(change.shadow ?? this.shadow, this.leds);
      this.ambient = change.ambient ?? this.ambient;
      this.flickerAmplitude = change.flickerAmplitude ?? this.flickerAmplitude;
      this.sigma = change.sigma ?? this.sigma;
    }
    this.glide(seconds);
  }

  private inCounts(channel: number[][]): number[] {
    return channel[this.photodiode].map((gain) => gain * this.countsPerGain);
  }
}
