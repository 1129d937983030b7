/** The optics as one photodiode has them, from settings that may give a value for each. */

import type { OpticsConfig } from './schema.js';

type Path = (string | number)[];

const KEYS = [
  'offset',
  'sigma',
  'varsigma',
  'ambient',
  'amplitude',
  'flickerAmplitude',
  'bandwidthHz',
  'fallHz',
  'highPassHz',
  'inverted',
  'pinkSigma',
  'strays',
  'saturation',
  'channel',
  'tiltDeg',
  'azimuthDeg',
] as const;

type OwnPart<T> = T extends number[] | number[][]
  ? T
  : { [Key in keyof T]: Key extends (typeof KEYS)[number] ? OneOf<T[Key]> : OwnPart<T[Key]> };
type OneOf<T> = T extends (infer One)[] ? One : T;

/** Its `channel` is the photodiode's own row. */
export type OpticsView = OwnPart<OpticsConfig>;

/** Copies settings, putting what `change` gives for each list that has a value for each photodiode. */
function mapLists(value: unknown, change: (list: unknown[], path: Path) => unknown, path: Path): unknown {
  if (Array.isArray(value)) {
    if (KEYS.some((key) => key === path.at(-1))) return change(value, path);
    return value.map((item, i) => mapLists(item, change, [...path, i]));
  }
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [key, mapLists(item, change, [...path, key])]),
  );
}

export function viewOf(optics: OpticsConfig, photodiode: number): OpticsView {
  return mapLists(optics, (list) => list[photodiode], []) as OpticsView;
}

/** Every list that must have a value for each photodiode, with its path in the rig file. The channel is first. */
export function photodiodeLists({ channel, ...rest }: OpticsConfig): [Path, unknown[]][] {
  const lists: [Path, unknown[]][] = [];
  mapLists({ channel, ...rest }, (list, path) => lists.push([path, list]), ['optics']);
  return lists;
}
