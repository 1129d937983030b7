import five, { type Board } from 'johnny-five';
import { CabmError } from '../../base/errors.js';
import { END_SYSEX, type FirmataLine } from './line.js';
import { UPLOAD } from './settings.js';

// Opening the port resets an Uno: up to 2 s of bootloader, then 2.4 s in which Firmata blinks its version.
const ATTEMPTS = 7;
const STARTING_ATTEMPTS = 3;
const ATTEMPT_MS = 1500;

const ignore = (): void => {};

/** Greets the board until it has described itself. A damaged answer only costs another attempt. Rates are tried in turn. */
export async function greet(line: FirmataLine, bauds: number[]): Promise<Board> {
  let named: string | undefined;
  for (let attempt = 0; attempt < ATTEMPTS && !line.gone; attempt++) {
    const turn = Math.max(0, attempt + 1 - STARTING_ATTEMPTS) % bauds.length;
    if (!named && line.port.baudRate !== bauds[turn])
      await new Promise((resolve) => line.port.update({ baudRate: bauds[turn] }, resolve));
    const io = line.newClient();
    let ready = false;
    io.once('ready', () => (ready = true));
    line.send(END_SYSEX);
    io.reportVersion(ignore);
    io.queryFirmware(() => (named = io.firmware.name));
    if (!(await line.until(() => ready, ATTEMPT_MS))) continue;
    // johnny-five's own SIGINT handler would end the process before the run is put away.
    const board = new five.Board({ io, repl: false, sigint: false, debug: false });
    await new Promise((resolve) => board.once('ready', resolve));
    return board;
  }
  const { path } = line.port;
  if (line.gone) throw new CabmError(`${path} went away while opening. Check the cable, and try again.`);
  if (named) throw new CabmError(`${path} has ${named}, which does not describe its pins. ${UPLOAD}`);
  throw new CabmError(
    `${path} did not answer as Firmata at ${bauds.join(' or ')} baud in ${(ATTEMPTS * ATTEMPT_MS) / 1000} s. ` +
      "If the board has cabm's firmware, set driver: serial. " +
      'Otherwise upload StandardFirmata from the Arduino IDE (File > Examples > Firmata).',
  );
}
