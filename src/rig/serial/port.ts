import type { SerialPort } from 'serialport';
import { CabmError, InputError, messageOf } from '../../base/errors.js';

const OPEN_DEADLINE_MS = 10_000;
const CLOSE_DEADLINE_MS = 300;

/** Loads `serialport`, whose native part may have failed to install. */
export async function loadSerialPort(): Promise<typeof SerialPort> {
  try {
    return (await import('serialport')).SerialPort;
  } catch (error) {
    const [cause] = messageOf(error).split('\n');
    throw new CabmError(
      `The serialport package did not load (${cause}). Simulated and emulated rigs work without it. ` +
        'To mend it, run this where cabm is installed: npm rebuild @serialport/bindings-cpp',
    );
  }
}

/** Words a failure to open a port. serialport and avrdude give no error codes, only each system's own text. */
export function portError(path: string, error: unknown): CabmError {
  const cause = messageOf(error);
  if (/no such file|file not found|cannot find the (file|path)|not a directory/i.test(cause)) {
    return new InputError(
      `The port ${path} does not exist. Plug the board in, and find its port with: cabm ports`,
      'port',
    );
  }
  // Windows says "Access denied" of a port that is in use.
  if (/cannot lock|busy|access (is )?denied/i.test(cause)) {
    return new CabmError(
      `The port ${path} is in use by another program. Close the serial monitor or the other cabm, and try again.`,
    );
  }
  if (/permission denied|not permitted/i.test(cause)) {
    return new CabmError(
      `You have no permission to open ${path}. Join its group (dialout; uucp on Arch) and log in again: ` +
        'sudo usermod -aG dialout $USER',
    );
  }
  if (/inappropriate ioctl|is a directory/i.test(cause)) {
    return new InputError(`${path} is not a serial port. Find the board's port with: cabm ports`, 'port');
  }
  if (/com-state|SetCommState|error code 31\b|not functioning/i.test(cause)) {
    return new CabmError(
      `Windows could not set up ${path}. If the board has a CH340, version 3.8 of its driver does this: ` +
        'install version 3.5 of CH341SER. Otherwise unplug the board and plug it in again.',
    );
  }
  // Windows words its errors in the user's language.
  return new CabmError(
    `The port ${path} did not open (${cause.trim()}). Check that cabm ports lists it and that no other program ` +
      'has it open, or unplug the board and plug it in again.',
  );
}

/** Opens a port and locks it against other programs. */
export async function openPort(path: string, baud: number): Promise<SerialPort> {
  const Port = await loadSerialPort();
  const port = new Port({ path, baudRate: baud, autoOpen: false });
  // An unplug can raise an error at any time, which would end the process if nobody listened.
  port.on('error', () => {});
  await new Promise<void>((resolve, reject) => {
    const deadline = setTimeout(() => {
      port.on('open', () => port.close());
      reject(portError(path, `no answer in ${OPEN_DEADLINE_MS / 1000} s`));
    }, OPEN_DEADLINE_MS);
    port.open((error) => {
      clearTimeout(deadline);
      if (error) reject(portError(path, error));
      else resolve();
    });
  });
  return port;
}

/** Closes a port without hanging on one that has been unplugged. */
export function closePort(port: SerialPort): Promise<void> {
  return new Promise((resolve) => {
    const deadline = setTimeout(resolve, CLOSE_DEADLINE_MS);
    port.close(() => {
      clearTimeout(deadline);
      resolve();
    });
  });
}
