import { InputError } from '../base/errors.js';
import { MAX_PHOTODIODES } from '../base/limits.js';

/** A row for each photodiode, and a column for each LED. */
export type ChannelMatrix = readonly (readonly number[])[];

/** What is sent for one label: one LED, from 1, or else an intensity on every LED. */
export interface Light {
  led: number | null;
  intensity: number;
  intensities?: number[];
}

/** The intensity of LED m, from 0. */
export function intensityOf({ led, intensity, intensities }: Light, m: number): number {
  return intensities ? intensities[m] : led === m + 1 ? intensity : 0;
}

/** Refuses what is not a matrix of gains. */
export function checkChannel(channel: ChannelMatrix): void {
  if (channel.length < 1 || channel.length > MAX_PHOTODIODES) {
    throw new InputError(
      `The channel has ${channel.length} rows. Give one for each of 1 to ${MAX_PHOTODIODES} photodiodes.`,
      'channel',
    );
  }
  const several = channel.length > 1;
  channel.forEach((row, n) => {
    if (row.length !== channel[0].length) {
      throw new InputError(
        `Row ${n + 1} of the channel has ${row.length} ${row.length === 1 ? 'gain' : 'gains'}, but row 1 has ` +
          `${channel[0].length}. Each photodiode's row needs a gain for every LED.`,
        'channel',
      );
    }
    const bad = row.findIndex((gain) => !(Number.isFinite(gain) && gain >= 0));
    if (bad >= 0) {
      throw new InputError(
        `The gain of LED ${bad + 1}${several ? ` at photodiode ${n + 1}` : ''} must be 0 or more, not ${row[bad]}.`,
        several ? 'channel' : 'gains',
      );
    }
  });
}

/** Each LED's strength: the norm of its column, which for one photodiode is its gain. */
export function strengths(channel: ChannelMatrix): number[] {
  return channel[0].map((_, led) => Math.hypot(...channel.map((row) => row[led])));
}

/** The noiseless received points, label by label, with a level for each photodiode. */
export function receivedPoints(channel: ChannelMatrix, symbols: readonly Light[]): Float64Array {
  const levelOf = ({ led, intensity, intensities }: Light, row: readonly number[]): number =>
    led === null
      ? row.reduce((level, gain, m) => level + gain * (intensities?.[m] ?? 0), 0)
      : row[led - 1] * intensity;
  const size = channel.length;
  const points = new Float64Array(symbols.length * size);
  for (let at = 0; at < points.length; at++)
    points[at] = levelOf(symbols[Math.floor(at / size)], channel[at % size]);
  return points;
}
