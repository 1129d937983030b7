import { CabmError } from '../../base/errors.js';
import type { RigConfig } from '../schema.js';
import type { Cable, Wire } from './cable.js';
import { type Board, Handshake } from './handshake.js';
import type { Reply } from './protocol.js';
import { readReplies } from './replies.js';

// A host that was busy for seconds has not been listening, so a tick never counts for more than this.
const LONGEST_TICK_SECONDS = 0.1;
// Opening the port resets an Uno, and its bootloader ignores us for up to two seconds.
export const GREETING_DEADLINE_SECONDS = 4;

/** Ticks on the cable's clock with the time spent listening since the last, until stopped. */
export function listen(cable: Cable, tick: (seconds: number) => void): () => void {
  let last = cable.seconds();
  return cable.startTicks(() => {
    const now = cable.seconds();
    const seconds = Math.min(now - last, LONGEST_TICK_SECONDS);
    last = now;
    tick(seconds);
  });
}

/** One opening of the port, with whole replies coming out of it. */
export class Connection {
  onReply: (reply: Reply) => void = () => {};
  /** The port has gone, or has been closed. */
  gone = false;
  private heard = false;
  private wire?: Wire;

  constructor(private readonly cable: Cable) {}

  async open(): Promise<void> {
    const read = readReplies((reply) => {
      if (!this.gone) this.onReply(reply);
    });
    this.wire = await this.cable.open({
      data: (bytes) => {
        this.heard = true;
        read(bytes);
      },
      gone: () => {
        this.gone = true;
      },
    });
  }

  write(text: string): void {
    if (text && !this.gone) this.wire?.write(text);
  }

  async close(): Promise<void> {
    const { wire } = this;
    this.gone = true;
    this.wire = undefined;
    await wire?.close();
  }

  /** Greets the board and sets it up. `expired` is asked on each tick, with the seconds since the last. */
  shakeHands(config: RigConfig, expired: (seconds: number) => boolean): Promise<Board> {
    const handshake = new Handshake(config, this.cable.name, (text) => this.write(text));
    let stop: () => void;
    return new Promise<Board>((resolve, reject) => {
      stop = listen(this.cable, (seconds) => {
        if (expired(seconds) || this.gone) reject(new CabmError(this.silence(handshake.greeted)));
        else handshake.wait(seconds);
      });
      this.onReply = (reply: Reply): void => {
        try {
          const board = handshake.take(reply);
          if (board) resolve(board);
        } catch (error) {
          reject(error);
        }
      };
      handshake.ask();
    }).finally(() => stop());
  }

  private silence(greeted: boolean): string {
    const { name } = this.cable;
    const flash = `cabm flash --port ${name}`;
    if (this.gone) return `${name} went away while the board was being greeted. Check its USB cable.`;
    if (greeted) return `${name} answered once and then stopped. Check its USB cable and its power.`;
    const cause = this.heard
      ? "answers, but not as cabm's firmware does"
      : `did not answer in ${GREETING_DEADLINE_SECONDS} s`;
    return `${name} ${cause}. If the board has Firmata, set driver: firmata. To put cabm's firmware on it, run: ${flash}, with --firmware pwm for the PWM board`;
  }
}
