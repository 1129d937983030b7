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
  OTHER_BAUD,
  SAMPLE_BYTES,
  slotTiming,
  UPLOAD,
} from './settings.js';

const SYSTEM_RESET = Buffer.of(0xff);
const NO_CHANNEL = 127;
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

/** Sets the board up and plays a dark slot. Says what its firmware lacks, if that fails. */
async function setUp(board: FirmataBoard): Promise<string | undefined> {
  let lack = "does not answer when asked for a pin's state";
  for (let attempt = 0; attempt < SET_UP_ATTEMPTS; attempt++) {
    if (!(await board.restart(SET_UP_MS))) continue;
    await board.learnStates(SET_UP_MS);
    await board.measurePacing(SET_UP_MS);
    if (await board.receive(await board.send([{ pin: board.pins[0], code: 0 }]), SET_UP_MS)) return undefined;
    lack = 'gave no sample when asked';
  }
  return lack;
}

async function rigOn(port: SerialPort, config: RigConfig): Promise<Rig> {
  const { name, leds, analogPin } = config;
  const line = new FirmataLine(port);
  const five = await greet(line, config.baud ? [config.baud] : [FIRMATA_BAUD, OTHER_BAUD]);
  const timing = slotTiming({ ...config, baud: port.baudRate });
  const { firmware, MODES, RESOLUTION, pins: capabilities } = five.io;
  const version = `${firmware.name} ${firmware.version.major}.${firmware.version.minor}`;
  const lacking = (lack: string): CabmError =>
    new CabmError(`${port.path} has ${version}, which ${lack}. ${UPLOAD}`);
  // On an ESP32 the channels are not in the order of their pins.
  const offered = capabilities
    .map(({ analogChannel }) => analogChannel)
    .filter((channel) => channel < NO_CHANNEL);
  if (offered.length === 0) throw lacking('has no analog input');
  if (!capabilities.some(({ supportedModes }) => supportedModes.includes(MODES.PWM)))
    throw lacking('has no PWM output');
  const channels = analogChannels(config, offered);
  const pwmPins = [...capabilities.keys()].filter(
    (pin) =>
      capabilities[pin].supportedModes.includes(MODES.PWM) &&
      !channels.includes(capabilities[pin].analogChannel),
  );
  const board = new FirmataBoard(line, five, ledPins(config, pwmPins), channels, timing);
  const lack = await setUp(board);
  if (lack) throw lacking(lack);

  const player = new Player(board);
  const unhook = onExit(() => darkenNow(port));
  let closing: Promise<void> | undefined;
  return {
    info: {
      name,
      driver: 'firmata',
      leds,
      simultaneous: true,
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
        ...(!board.reportsDuty && { drivesChecked: 'no' }),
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

/** Any board with StandardFirmata or ConfigurableFirmata: an LED on each PWM pin, and each filtered photodiode on an analog pin. */
export async function openFirmataRig(config: RigConfig): Promise<Rig> {
  const { name, port: path, baud = FIRMATA_BAUD } = config;
  if (!path)
    throw new InputError(`${name}: a firmata rig needs a port. To list them, run: cabm ports`, 'port');
  // Bad timing is refused before the port is opened.
  slotTiming(config);
  const port = await openPort(path, baud);
  try {
    return await rigOn(port, config);
  } catch (error) {
    await closePort(port);
    throw error;
  }
}
