import { EventEmitter } from 'node:events';
import { setImmediate as nextTick, setTimeout as sleep } from 'node:timers/promises';
import firmataIo, { type Firmata } from 'firmata-io';
import type { SerialPort } from 'serialport';

/** Ends a system-exclusive message. Outside one, Firmata ignores it. */
export const END_SYSEX = Buffer.of(0xf7);

// The longest true message, a Mega's capabilities, is under 1,000 bytes.
const LONGEST_MESSAGE = 4096;
const TICK_MS = 50;
const WINDOWS_TICK_MS = 16;

/** The serial line to a Firmata board, guarded against junk and against waiting for ever. */
export class FirmataLine {
  /** Resolves when the system has taken all that was sent. */
  written: Promise<unknown> = Promise.resolve();
  /** Whether the port has closed or failed. */
  gone = false;
  private take = (_bytes: Buffer): void => {};
  private wake = (): void => {};

  constructor(readonly port: SerialPort) {
    port.on('data', (bytes: Buffer) => {
      this.take(bytes);
      this.wake();
    });
    for (const event of ['close', 'error']) {
      port.on(event, () => {
        this.gone = true;
        this.wake();
      });
    }
  }

  /** All that is sent before the next `await` leaves in one write, which no exit can cut in two. */
  send(bytes: Buffer): void {
    if (this.gone) return;
    this.port.cork();
    this.written = new Promise((resolve) => this.port.write(bytes, resolve));
    queueMicrotask(() => this.port.uncork());
  }

  /** A protocol client that knows nothing of the board yet. It takes the line over from any before it. */
  newClient(): Firmata {
    const transport = Object.assign(new EventEmitter(), {
      write: (bytes: Buffer, done: () => void): void => {
        this.send(bytes);
        done();
      },
    });
    const io = new firmataIo.Firmata(transport).setMaxListeners(0);
    clearTimeout(io.reportVersionTimeoutId);
    this.take = (bytes): void => {
      // Its parser throws on some damaged messages, and would buffer an endless one.
      try {
        transport.emit('data', bytes);
      } catch {
        io.buffer.length = 0;
      }
      if (io.buffer.length > LONGEST_MESSAGE) io.buffer.length = 0;
    };
    return io;
  }

  /**
   * Waits for what arrives to make the condition true. The deadline is counted in ticks, so that time in
   * which this process could not listen, being busy or suspended, is not held against the board.
   */
  async until(condition: () => boolean, deadlineMs: number): Promise<boolean> {
    let ticks = deadlineMs / TICK_MS;
    const ticker = setInterval(() => {
      ticks--;
      this.wake();
    }, TICK_MS);
    while (!condition() && !this.gone && ticks > 0)
      await new Promise<void>((resolve) => (this.wake = resolve));
    clearInterval(ticker);
    return condition();
  }

  /** Waits this long after the last write has left. */
  async hold(milliseconds: number): Promise<void> {
    let left = false;
    this.written.then(() => {
      left = true;
      this.wake();
    });
    await this.until(() => left, 1000);
    // A timer may be late by a whole tick, which is 15.6 ms on Windows, so the end is waited for by the clock.
    const endMs = performance.now() + milliseconds;
    const sleepMs = milliseconds - (process.platform === 'win32' ? WINDOWS_TICK_MS : 1);
    if (sleepMs > 0) await sleep(sleepMs);
    while (performance.now() < endMs) await nextTick();
  }
}
