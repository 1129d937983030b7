import type { Fault } from '../../base/check.js';
import { movedTo, photodiodesOf } from '../optics/room.js';
import type { OpticsConfig, RigRoom } from '../optics/schema.js';
import { photodiodeLists } from '../optics/view.js';
import { type RigConfig, tooManyPhotodiodes } from '../schema.js';

type Faults = Generator<Fault>;
type Path = Fault['path'];

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function* oneForEach(path: Path, list: unknown[], { photodiodes }: RigConfig): Faults {
  if (list.length === (photodiodes ?? 1)) return;
  const key = path.at(-1);
  const has = counted(list.length, key === 'channel' ? 'row' : 'value');
  const unset = photodiodes === undefined ? `. Set photodiodes: ${list.length} beside leds` : '';
  const mend =
    key === 'channel' || key === 'photodiodes' ? unset : '. Give one value, or one for each photodiode';
  yield { path, cause: `has ${has} but photodiodes is ${photodiodes ?? 1}${mend}` };
}

function* forOneOnly(path: Path, instead: string, { photodiodes = 1 }: RigConfig): Faults {
  if (photodiodes > 1)
    yield { path, cause: `is for one photodiode, but photodiodes is ${photodiodes}. Give ${instead}` };
}

function* belowLeds(path: Path, height: number, { leds }: RigRoom): Faults {
  const low = leds.findIndex((led) => led[2] <= height);
  if (low >= 0)
    yield {
      path,
      cause: `is at a height of ${height} m, not below LED ${low + 1} at ${leds[low][2]} m. Positions are [x, y, height]`,
    };
}

function* roomFaults(path: Path, room: RigRoom, config: RigConfig): Faults {
  const [one, several] = [
    [...path, 'photodiode'],
    [...path, 'photodiodes'],
  ];
  if (room.photodiodes) {
    if (room.photodiode) yield { path: several, cause: 'cannot be given beside photodiode. Keep one' };
    yield* oneForEach(several, room.photodiodes, config);
  } else if (room.photodiode) {
    yield* forOneOnly(one, 'photodiodes, a list with a position for each', config);
  } else {
    yield { path: one, cause: 'is missing' };
  }
  for (const [n, { position }] of photodiodesOf(room).entries())
    yield* belowLeds(room.photodiode ? one : [...several, n, 'position'], position[2], room);
}

function* modelFaults(optics: OpticsConfig, config: RigConfig): Faults {
  const { room, changes } = optics;
  const { leds, photodiodes = 1 } = config;
  if (room) yield* roomFaults(['optics', 'room'], room, config);
  const scenes = [optics, ...changes];
  for (const [i, { gains, channel = [] }] of scenes.entries()) {
    const path = i === 0 ? ['optics'] : ['optics', 'changes', i - 1];
    if (gains) yield* forOneOnly([...path, 'gains'], 'channel in its place, with a row for each', config);
    const row = channel.findIndex(({ length }) => length !== leds);
    if (row < 0) continue;
    const cause = `row ${row + 1} has ${counted(channel[row].length, 'value')} but leds is ${leds}`;
    yield { path: [...path, 'channel'], cause };
  }
  for (const [path, list] of photodiodeLists(optics)) yield* oneForEach(path, list, config);
  for (const key of ['correlation', 'adcCarryOver'] as const) {
    if (optics[key] && photodiodes === 1)
      yield { path: ['optics', key], cause: 'needs several photodiodes. Remove it' };
  }
  for (const [i, { photodiode }] of changes.entries()) {
    if (!room || !photodiode) continue;
    for (const { position } of movedTo(room, photodiode))
      yield* belowLeds(['optics', 'changes', i, 'photodiode'], position[2], room);
  }
}

/** Where the photodiodes are, and whether every key agrees with their number. */
export function* photodiodeFaults(config: RigConfig): Faults {
  const { driver, room, optics } = config;
  const cause = (driver === 'serial' || driver === 'emulated') && tooManyPhotodiodes(config);
  if (cause) yield { path: ['photodiodes'], cause };
  if (room) yield* roomFaults(['room'], room, config);
  if (optics) yield* modelFaults(optics, config);
}
