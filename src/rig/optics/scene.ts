import { InputError } from '../../base/errors.js';
import { tabulate } from '../../base/numbers.js';
import type { Position } from '../../link/lambertian.js';
import { channelOf, usualCountsPerGain } from './room.js';
import type { OpticsView } from './view.js';

/** One value for each LED, from a setting that gives either that or one for all. */
export function eachLed<T>(setting: T | T[], leds: number): T[] {
  return Array.isArray(setting) ? setting : tabulate(leds, () => setting);
}

/** What one photodiode has before it, as the rig file's `changes` rearrange it. */
export class Scene {
  gains: number[];
  shadow: number[];
  ambient: number;
  flickerAmplitude: number;
  sigma: number;
  private readonly countsPerGain: number;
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
    this.shadow = eachLed(1, leds);
    this.ambient = config.ambient;
    this.flickerAmplitude = config.flicker?.amplitude ?? 0;
    this.sigma = config.sigma;
    this.pending = config.changes.toSorted((a, b) => b.atSeconds - a.atSeconds);
  }

  moveTo(centre: Position): void {
    const { room } = this.config;
    if (!room) throw new InputError('The photodiode cannot move: the rig file has no optics.room.');
    this.gains = this.inCounts(channelOf(room, centre));
  }

  /** Makes every change that is due. */
  advance(seconds: number): void {
    for (
      let change = this.pending.at(-1);
      change && change.atSeconds <= seconds;
      change = this.pending.at(-1)
    ) {
      this.pending.pop();
      if (change.photodiode) this.moveTo(change.photodiode);
      this.gains = change.channel ?? change.gains ?? this.gains;
      this.shadow = eachLed(change.shadow ?? this.shadow, this.leds);
      this.ambient = change.ambient ?? this.ambient;
      this.flickerAmplitude = change.flickerAmplitude ?? this.flickerAmplitude;
      this.sigma = change.sigma ?? this.sigma;
    }
  }

  private inCounts(channel: number[][]): number[] {
    return channel[this.photodiode].map((gain) => gain * this.countsPerGain);
  }
}
