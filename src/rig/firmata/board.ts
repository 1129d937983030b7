import type { Board } from 'johnny-five';
import { END_SYSEX, type FirmataLine } from './line.js';
import { ASKING_BYTES, type SlotTiming } from './settings.js';

/** One LED at one drive; a dark slot is any LED's pin at code 0. */
export interface PinSlot {
  pin: number;
  code: number;
}

type Reply = PinSlot | { photodiode: number; sample: number };

// Reports that nobody asked for are as rare as Firmata allows.
const LONGEST_INTERVAL_MS = 16_383;
const MOST_REPLIES = 1024;
const PACING_TRIALS = 3;
const PACING_BYTES = 400;
const NOT_PWM = -1;

const ignore = (): void => {};

/**
 * Slots on a Firmata board. Firmata has no timer to offer, so a slot waits by sending zeros, which the board
 * ignores but takes a fixed time to receive. Each slot ends by turning its own LED off.
 */
export class FirmataBoard {
  /** Whether bytes take their time. On a board with USB in the chip they do not, and the host must wait. */
  paced = false;
  private readonly replies: Reply[] = [];
  /** A pin with no LED. The answer to a query of it shows that all before the query is done. */
  private readonly markerPin: number;

  constructor(
    readonly line: FirmataLine,
    private readonly board: Board,
    readonly pins: number[],
    readonly channels: number[],
    readonly timing: SlotTiming,
  ) {
    const { io } = board;
    this.markerPin = io.pins.findIndex((_, pin) => !pins.includes(pin));
    const keep = (reply: Reply): void => {
      if (this.replies.push(reply) > MOST_REPLIES) this.replies.shift();
    };
    for (const [photodiode, channel] of channels.entries())
      io.on(`analog-read-${channel}`, (sample: number) => keep({ photodiode, sample }));
    for (const pin of [...pins, this.markerPin]) {
      io.on(`pin-state-${pin}`, () => {
        const { mode, state } = io.pins[pin];
        keep({ pin, code: mode === io.MODES.PWM ? state : NOT_PWM });
      });
    }
  }

  /** Darkens every pin and sets the LEDs' up afresh, forgetting any slots under way. */
  restart(deadlineMs: number): Promise<boolean> {
    const { board } = this;
    this.line.send(END_SYSEX);
    board.io.reset();
    board.samplingInterval(LONGEST_INTERVAL_MS);
    for (const pin of this.pins) board.pinMode(pin, board.io.MODES.PWM);
    return this.catchUp(deadlineMs);
  }

  /** Times some zeros. A busy host can only make them seem slower, so one quick trial settles it. */
  async measurePacing(deadlineMs: number): Promise<void> {
    for (let trial = 0; trial < PACING_TRIALS; trial++) {
      const startMs = performance.now();
      this.line.send(Buffer.alloc(PACING_BYTES));
      if (!(await this.catchUp(deadlineMs))) return;
      if (performance.now() - startMs < 950 * PACING_BYTES * this.timing.byteSeconds) return;
    }
    this.paced = true;
  }

  async send({ pin, code }: PinSlot): Promise<void> {
    const { board, line, channels, timing } = this;
    // Were the end of the last query lost, Firmata would store the zeros until its buffer overflowed.
    line.send(END_SYSEX);
    board.analogWrite(pin, code);
    line.send(Buffer.alloc(timing.settleBytes - ASKING_BYTES));
    if (!this.paced)
      await line.hold(Math.max(1000 * timing.settleSeconds + 1, 1000 * timing.slotSeconds - 1));
    board.queryPinState(pin, ignore);
    // Turning reports on makes Firmata sample at once.
    for (const channel of channels) {
      board.io.reportAnalogPin(channel, 1);
      board.io.reportAnalogPin(channel, 0);
    }
    board.analogWrite(pin, 0);
    board.queryPinState(pin, ignore);
    if (timing.restBytes > 0) line.send(Buffer.alloc(timing.restBytes));
  }

  /**
   * The samples of the oldest slot under way. They count only between the board's word that the LED was at this
   * drive and its word that the LED then went off, so they cannot be stale.
   */
  async receive({ pin, code }: PinSlot, deadlineMs: number): Promise<number[] | undefined> {
    const samples = this.channels.map(() => Number.NaN);
    let lit = false;
    while (await this.line.until(() => this.replies.length > 0, deadlineMs)) {
      const [reply] = this.replies.splice(0, 1);
      if ('sample' in reply) {
        if (lit && Number.isNaN(samples[reply.photodiode])) samples[reply.photodiode] = reply.sample;
      } else if (reply.pin !== this.markerPin) {
        if (reply.pin !== pin || reply.code !== (lit ? 0 : code)) return undefined;
        if (lit)
          return samples.every((sample) => sample <= this.board.io.RESOLUTION.ADC) ? samples : undefined;
        lit = true;
      }
    }
    return undefined;
  }

  private async catchUp(deadlineMs: number): Promise<boolean> {
    const { replies } = this;
    replies.length = 0;
    this.board.queryPinState(this.markerPin, ignore);
    const marked = (): boolean => replies.some((reply) => 'pin' in reply && reply.pin === this.markerPin);
    const answered = await this.line.until(marked, deadlineMs);
    replies.length = 0;
    return answered;
  }
}
