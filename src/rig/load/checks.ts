import type { Fault } from '../../base/check.js';
import { ADC_BITS } from '../adc-bits.js';
import type { OpticsConfig } from '../optics/schema.js';
import type { RigConfig } from '../schema.js';
import { blockFaults } from '../waveform/block.js';
import { photodiodeFaults } from './photodiode-checks.js';

type Faults = Generator<Fault>;

/** `optics`, `waveform` and `port` are not here: they may stay in a file that is switched between a model and a board. */
function* ignoredKeys({
  driver,
  board,
  baud,
  adc,
  pins,
  analogPin,
  room,
  settleUs,
  slotUs,
}: RigConfig): Faults {
  const ignored = (key: string, reason: string): Fault => ({
    path: [key],
    cause: `does not apply to the ${driver} driver, ${reason}`,
  });
  const virtual = driver === 'simulated' || driver === 'emulated';
  const wiring = `${driver === 'simulated' || driver === 'waveform' ? 'which has no board' : 'whose wiring is fixed'}. It is for firmata; remove it`;
  if (board && driver !== 'emulated' && driver !== 'serial')
    yield ignored('board', "which runs none of cabm's firmware. Remove it");
  if (board === 'pwm' && adc !== 'internal')
    yield { path: ['adc'], cause: `is ${adc}, which the PWM board does not have. Remove it` };
  if (driver === 'waveform' && settleUs !== undefined)
    yield ignored('settleUs', 'which uses the whole slot. Remove it');
  if (driver === 'waveform' && adc !== 'internal')
    yield ignored('adc', 'which reads an oscilloscope. Remove it');
  if (driver !== 'waveform' && !Number.isInteger(slotUs ?? 0))
    yield { path: ['slotUs'], cause: `must be a whole number, not ${slotUs}` };
  if ((virtual || driver === 'waveform') && baud !== undefined)
    yield ignored('baud', 'which opens no serial port. Remove it');
  if (virtual && room) yield ignored('room', 'which takes its geometry from optics.room. Move it there');
  if (driver !== 'firmata' && pins) yield ignored('pins', wiring);
  if (driver !== 'firmata' && analogPin !== 0) yield ignored('analogPin', wiring);
  if (driver === 'firmata' && adc !== 'internal')
    yield ignored('adc', "which reads only the board's own ADC. Remove it");
}

function* missingKeys(config: RigConfig): Faults {
  const { driver, port, optics, waveform, slotUs, photodiodes = 1 } = config;
  if (driver === 'waveform') {
    if (!waveform)
      yield {
        path: ['waveform'],
        cause: 'is missing. Give it a sendRate and a receiveRate, in samples a second',
      };
    else if (!slotUs)
      yield { path: ['slotUs'], cause: 'is missing, and the waveform driver needs it. 0.1 is 10 Mbaud' };
    else yield* blockFaults(config, waveform);
  } else if (driver === 'serial' || driver === 'firmata') {
    if (!port?.trim())
      yield {
        path: ['port'],
        cause: `is missing, and the ${driver} driver needs it. Run cabm ports to find it`,
      };
  } else if (!optics?.gains && !optics?.channel && !optics?.room) {
    const key = photodiodes > 1 ? 'channel' : 'gains';
    yield {
      path: ['optics'],
      cause: `needs ${key} or room for the ${driver} driver. Give optics.${key}, the ADC counts of each LED at full drive`,
    };
  }
}

function* perLedLists({ leds, pins, room, optics }: RigConfig): Faults {
  const lists: [Fault['path'], unknown][] = [
    [['pins'], pins],
    [['room', 'leds'], room?.leds],
    [['optics', 'gains'], optics?.gains],
    [['optics', 'room', 'leds'], optics?.room?.leds],
    [['optics', 'curve'], optics?.curve],
    [['optics', 'drift', 'perSecond'], optics?.drift?.perSecond],
  ];
  for (const [path, own] of [
    [['room'], room],
    [['optics', 'room'], optics?.room],
  ] as const) {
    const { aims = [], leds: places = [] } = own ?? {};
    if (aims.length > 1) lists.push([[...path, 'aims'], aims]);
    if (places.some((place, m) => String(place) === String(aims[m] ?? aims[0])))
      yield { path: [...path, 'aims'], cause: "has an LED's own place. Give a point that it shines towards" };
  }
  for (const [i, change] of optics?.changes.entries() ?? []) {
    for (const key of ['gains', 'shadow'] as const) lists.push([['optics', 'changes', i, key], change[key]]);
  }
  for (const [path, list] of lists) {
    if (Array.isArray(list) && list.length !== leds)
      yield { path, cause: `has ${list.length} value${list.length === 1 ? '' : 's'} but leds is ${leds}` };
  }
}

function* opticsFaults(optics: OpticsConfig, adcBits: number): Faults {
  const { room, flicker } = optics;
  const fault = (cause: string, ...path: Fault['path']): Fault => ({ path: ['optics', ...path], cause });
  const [given, another] = (['gains', 'channel', 'room'] as const).filter((key) => optics[key]);
  if (another) yield fault(`cannot be given beside optics.${given}. Keep one`, another);
  if (!room && optics.countsPerGain !== undefined)
    yield fault('applies only with optics.room, as gains are already in counts. Remove it', 'countsPerGain');
  if (flicker?.waveform && flicker.harmonics.length > 0)
    yield fault('cannot be given beside a waveform, which has its own. Keep one', 'flicker', 'harmonics');
  if ((optics.adcBits ?? 0) > adcBits)
    yield fault(`is ${optics.adcBits}, but the ADC has only ${adcBits} bits`, 'adcBits');
  for (const [i, change] of optics.changes.entries()) {
    if (Object.keys(change).length === 1)
      yield fault('changes nothing. Give it more than atSeconds', 'changes', i);
    if (change.flickerAmplitude !== undefined && !flicker)
      yield fault(
        'needs optics.flicker. Add one, with an amplitude of 0 to start without it',
        'changes',
        i,
        'flickerAmplitude',
      );
    const [first, second] = (['photodiode', 'gains', 'channel'] as const).filter((key) => change[key]);
    const rival = first === 'photodiode' ? 'a move of the photodiode, which sets them' : first;
    if (second) yield fault(`cannot be given beside ${rival}. Keep one`, 'changes', i, second);
    const moves = (['photodiode', 'tiltDeg', 'azimuthDeg'] as const).find((key) => change[key] !== undefined);
    if (moves && !room)
      yield fault(`needs optics.room in place of optics.${given ?? 'gains'}`, 'changes', i, moves);
    if (change.overSeconds && !moves)
      yield fault(
        'applies only to photodiode, tiltDeg and azimuthDeg. Give one of them',
        'changes',
        i,
        'overSeconds',
      );
  }
}

/** What the schema cannot see: keys that disagree with each other, or with the driver. */
export function* rigFaults(config: RigConfig): Faults {
  const { slotUs, settleUs, pins, optics } = config;
  yield* ignoredKeys(config);
  yield* missingKeys(config);
  yield* perLedLists(config);
  const twice = pins?.find((pin, i) => pins.indexOf(pin) < i);
  if (twice !== undefined) yield { path: ['pins'], cause: `has pin ${twice} twice. Give each LED its own` };
  if (slotUs !== undefined && settleUs !== undefined && settleUs >= slotUs)
    yield { path: ['settleUs'], cause: `is ${settleUs} but must be below slotUs, which is ${slotUs}` };
  if (optics) yield* opticsFaults(optics, ADC_BITS[config.adc]);
  yield* photodiodeFaults(config);
}
