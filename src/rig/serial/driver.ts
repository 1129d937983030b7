import { InputError } from '../../base/errors.js';
import type { Rig } from '../rig.js';
import type { RigConfig } from '../schema.js';
import { has16u2 } from '../setup/ports.js';
import { openBoardRig } from './board-rig.js';
import { type Cable, TICK_SECONDS, type Wire, type WireEvents } from './cable.js';
import { closePort, openPort } from './port.js';
import { DEFAULT_BAUD } from './protocol.js';

const IDLE_CHECK_MS = 250;

async function openWire(path: string, baud: number, events: WireEvents): Promise<Wire> {
  const port = await openPort(path, baud);
  port.on('data', events.data).on('error', events.gone).on('close', events.gone);
  // After an unplug serialport may raise no event, and spin on empty reads until the port is closed.
  // Deadlines catch that while we play; while we do not, asking anything of the port shows it.
  let busy = false;
  const idleCheck = setInterval(() => {
    if (!busy && port.isOpen) port.drain((error) => error && port.close(() => {}));
    busy = false;
  }, IDLE_CHECK_MS).unref();
  return {
    write(text: string): void {
      busy = true;
      port.write(text, 'latin1');
    },
    close(): Promise<void> {
      clearInterval(idleCheck);
      return closePort(port);
    },
  };
}

function serialCable(path: string, baud: number): Cable {
  return {
    name: path,
    open: (events) => openWire(path, baud, events),
    seconds: () => performance.now() / 1000,
    startTicks(tick: () => void): () => void {
      const timer = setInterval(tick, TICK_SECONDS * 1000);
      return () => clearInterval(timer);
    },
  };
}

/** A real board with our firmware. */
export async function openSerialRig(config: RigConfig): Promise<Rig> {
  const { name, port, baud = DEFAULT_BAUD } = config;
  if (!port) throw new InputError(`${name}: a serial rig needs a port. Find it with: cabm ports`, 'port');
  return openBoardRig({ ...serialCable(port, baud), has16u2: await has16u2(port) }, config);
}
