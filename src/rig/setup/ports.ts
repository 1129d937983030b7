import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { CabmError, messageOf } from '../../base/errors.js';
import { loadSerialPort } from '../serial/port.js';

export interface PortEntry {
  /** What a rig file's `port` takes. */
  path: string;
  /** The board or its USB bridge, where that can be told. */
  description: string | null;
  /** Vendor and product, such as 2341:0043. */
  usbId: string | null;
  serialNumber: string | null;
  /** Whether it is a USB port, as an Arduino's is. */
  usb: boolean;
}

interface SystemPort {
  path: string;
  manufacturer?: string;
  vendorId?: string;
  productId?: string;
  serialNumber?: string;
}

// The older boards among these have an 8U2, with the same firmware.
const BOARDS_WITH_16U2 = {
  'Arduino Uno': ['2341:0001', '2341:0043', '2341:006a', '2341:0243', '2a03:0043'],
  'Arduino Uno Mini': ['2341:0062'],
  'Arduino Mega': ['2341:0010', '2341:0042', '2341:0210', '2341:0242', '2a03:0010', '2a03:0042'],
};
const KNOWN_DEVICES: Record<string, string> = {
  ...Object.fromEntries(
    Object.entries(BOARDS_WITH_16U2).flatMap(([board, ids]) =>
      ids.map((id) => [id, `${board}, 16U2 bridge`]),
    ),
  ),
  '0403:6001': 'FT232R, as on a Nano',
  '1a86:7523': 'CH340, as on Uno and Nano clones',
};
const USB_DEVICE = /tty(ACM|USB)\d+$|(tty|cu)\.\w*usb/;

function entryOf({ path, manufacturer, vendorId, productId, serialNumber }: SystemPort): PortEntry {
  const usbId = vendorId && productId ? `${vendorId}:${productId}`.toLowerCase() : null;
  return {
    path,
    description: KNOWN_DEVICES[usbId ?? ''] ?? manufacturer ?? null,
    usbId,
    serialNumber: serialNumber ?? null,
    usb: usbId !== null || USB_DEVICE.test(path),
  };
}

async function systemPorts(deviceFolder: string): Promise<SystemPort[]> {
  const SerialPort = await loadSerialPort();
  try {
    return await SerialPort.list();
  } catch (error) {
    if (process.platform === 'win32') {
      throw new CabmError(`The serial ports could not be listed (${messageOf(error)}). See Device Manager.`);
    }
    // serialport asks udevadm, which containers and small distributions lack.
    const names = readdirSync(deviceFolder).filter((name) => USB_DEVICE.test(name));
    return names.map((name) => ({ path: join(deviceFolder, name) }));
  }
}

/** This computer's serial ports, USB ones first. None is opened, since that would reset its board. */
export async function listPorts(deviceFolder = '/dev'): Promise<PortEntry[]> {
  return (await systemPorts(deviceFolder))
    .map(entryOf)
    .sort((a, b) => Number(b.usb) - Number(a.usb) || a.path.localeCompare(b.path, 'en', { numeric: true }));
}

/** One name for a port that has several: a link in /dev/serial, macOS's cu and tty, or Windows's \\.\com3. */
function deviceOf(path: string): string {
  const windows = /^(?:\\\\\.\\)?(com\d+)$/i.exec(path);
  if (windows) return windows[1].toUpperCase();
  return (existsSync(path) ? realpathSync(path) : path).replace('/dev/cu.', '/dev/tty.');
}

/** Whether the port's USB id is that of a board whose bridge is an ATmega16U2. False if it cannot be told. */
export async function has16u2(path: string): Promise<boolean> {
  const ports = await listPorts().catch(() => []);
  const usbId = ports.find((port) => deviceOf(port.path) === deviceOf(path))?.usbId;
  return Object.values(BOARDS_WITH_16U2).some((ids) => ids.includes(usbId ?? ''));
}
