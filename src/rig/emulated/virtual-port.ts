import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import type { RigConfig } from '../schema.js';
import { emulatedBench } from './bench.js';

import { openPseudoTerminal } from './pseudo-terminal.js';
import { runInRealTime } from './real-time.js';

/** In either direction. Past it a writer waits, and what nobody reads is dropped, as on a real port. */
const BUFFER_BYTES = 16 * 1024;
const RESUME_MS = 50;

interface VirtualPort {
  path: string;
  /** Settles when the port has gone, for whatever reason. */
  ended: Promise<void>;
  close(): Promise<void>;
}

/** Puts an emulated board, with this rig's optics, behind a port that any program can open. */
export async function openVirtualPort(
  config: RigConfig,
  { port = join(tmpdir(), `cabm-${process.pid}`), seed }: { port?: string; seed: number },
): Promise<VirtualPort> {
  const { board } = emulatedBench(config, seed);
  const path = resolve(port);
  // A link left by an emulator that was killed leads nowhere, and may be replaced.
  if (existsSync(path))
    throw new InputError(`${port} already exists. Remove it, or choose another --port.`, 'port');
  const { input, output, ended, close } = await openPseudoTerminal(path);
  const stop = runInRealTime(board, (bytes) => {
    if (output.writableLength < BUFFER_BYTES) output.write(bytes);
  });
  const throttle = (): void => {
    if (board.machine.chip.usart.backlog > BUFFER_BYTES) input.pause();
    else input.resume();
  };
  const timer = setInterval(throttle, RESUME_MS);
  input.on('data', (bytes: Buffer) => {
    board.machine.receive(bytes);
    throttle();
  });
  void ended.then(() => {
    stop();
    clearInterval(timer);
  });
  return { path, ended, close };
}
