import type { TestContext } from 'vitest';
import { messageOf } from '../../src/base/errors.js';
import { parseRig } from '../../src/rig/load/load.js';
import { FirmataUno } from './firmata-board.mjs';
import { standardFirmata } from './firmata-image.mjs';
import { openPty } from './pty.js';
import { unavailable } from './tools.js';

type Tamper = (bytes: Buffer) => Buffer;

/** As USB inside the chip would, passes the zeros that a slot waits with in no time. */
export const nativeUsb: Tamper = (bytes) =>
  Buffer.from(bytes.filter((_, i) => i < 3 || bytes.subarray(i - 3, i + 1).some((byte) => byte !== 0)));

/** A running Firmata board on a port, until the test ends. `cable` may change the bytes in each direction. */
export async function plugFirmata(context: TestContext, options = {}) {
  let hex: string;
  try {
    hex = standardFirmata();
  } catch (error) {
    return unavailable(context, `StandardFirmata could not be fetched: ${messageOf(error)}`);
  }
  const pty = await openPty(context);
  const uno = new FirmataUno(hex, options);
  const cable: { toBoard: Tamper; toHost: Tamper } = { toBoard: (bytes) => bytes, toHost: (bytes) => bytes };
  pty.onData = (bytes) => uno.machine.receive(cable.toBoard(bytes));
  uno.onData = (bytes) => pty.write(cable.toHost(bytes));
  uno.start();
  context.onTestFinished(() => uno.stop());
  const config = await parseRig({
    name: 'uno',
    driver: 'firmata',
    leds: 6,
    port: pty.path,
  });
  return { uno, pty, cable, config };
}
