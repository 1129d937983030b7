import { writeSync } from 'node:fs';
import type { SerialPort } from 'serialport';
import { onExit } from 'signal-exit';
import { CabmError, InputError } from '../../base/errors.js';
import { type Rig, sampledInTurn } from '../rig.js';
import type { RigConfig } from '../schema.js';
import { closePort, openPort } from '../serial/port.js';
import { FirmataBoard } from './board.js';
import { greet } from './greeting.js';
import { END_SYSEX, FirmataLine } from './line.js';
import { Player } from './player.js';
import {
  analogChannels,
  FIRMATA_BAUD,
  ledPins,
  SAMPLE_BYTES,
  type SlotTiming,
  slotTiming,
} from './settings.js';

const SYSTEM_RESET = Buffer.of(0xff);
const SET_UP_ATTEMPTS = 3;
const SET_UP_MS = 2000;
// Where bytes take no time, samples are about one of an AVR's conversions apart.
const CONVERSION_SECONDS = 112e-6;

/** For a board that the host paces, whose LED is lit between two writes. An exit cannot wait for the stream. */
function darkenNow({ port }: SerialPort): void {
  // On Windows the descriptor is a handle, which Node.js cannot write to.
  if (process.platform === 'win32' || !port?.fd) return;
  try {
    writeSync(port.fd, Buffer.concat([END_SYSEX, SYSTEM_RESET]));
  } catch {
    // The port is gone, and with it the board's power.
  }
}

/** Whether the board can be set up and then plays a dark slot. */
async function setUp(board: FirmataBoard): Promise<boolean> {
  const dark = { pin: board.pins[0], code: 0 };
  for (let attempt = 0; attempt < SET_UP_ATTEMPTS; attempt++) {
    if (!(await board.restart(SET_UP_MS))) continue;
    await board.measurePacing(SET_UP_MS);
    await board.send(dark);
    if ((await board.receive(dark, SET_UP_MS)) !== undefined) return true;
  }
  return false;
}

async function rigOn(port: SerialPort, config: RigConfig, timing: SlotTiming): Promise<Rig> {
  const { name, leds, analogPin } = config;
  const line = new FirmataLine(port);
  const five = await greet(line);
  const { firmware, analogPins, MODES, RESOLUTION, pins: capabilities } = five.io;
  const version = `${firmware.name} ${firmware.version.major}.${firmware.version.minor}`;
  const channels = analogChannels(config, analogPins.length);
  const pwmPins = [...capabilities.keys()].filter(
    (pin) =>
      capabilities[pin].supportedModes.includes(MODES.PWM) && !channels.includes(analogPins.indexOf(pin)),
  );
  const board = new FirmataBoard(line, five, ledPins(config, pwmPins), channels, timing);
  if (!(await setUp(board))) {
    throw new CabmError(
      `${port.path} has ${version}, but gave no sample when asked. Upload StandardFirmata 2.4 or later.`,
    );
  }

  const player = new Player(board);
  const unhook = onExit(() => darkenNow(port));
  let closing: Promise<void> | undefined;
  return {
    info: {
      name,
      driver: 'firmata',
      leds,
      ...sampledInTurn(
        channels.length,
        board.paced ? SAMPLE_BYTES * timing.byteSeconds : CONVERSION_SECONDS,
        analogPin,
      ),
      maxCode: RESOLUTION.PWM,
      maxSample: RESOLUTION.ADC,
      slotSeconds: timing.slotSeconds,
      queueDepth: 2,
      realTime: true,
      firmware: version,
      details: {
        pins: board.pins.join(','),
        analogPin,
        baud: port.baudRate,
        settleUs: Math.round(timing.settleSeconds * 1e6),
        pacedBy: board.paced ? 'line' : 'host',
      },
    },
    play: (slots) => player.play(slots),
    close: () =>
      (closing ??= player
        .stop()
        .then(() => closePort(port))
        .finally(unhook)),
  };
}

/** Any board with StandardFirmata: an LED on each PWM pin, and each filtered photodiode on an analog pin. */
export async function openFirmataRig(config: RigConfig): Promise<Rig> {
  const { name, port: path, baud = FIRMATA_BAUD } = config;
  if (!path)
    throw new InputError(`${name}: a firmata rig needs a port. To list them, run: cabm ports`, 'port');
  const timing = slotTiming(config);
  const port = await openPort(path, baud);
  try {
    return await rigOn(port, config, timing);
  } catch (error) {
    await closePort(port);
    throw error;
  }
}
