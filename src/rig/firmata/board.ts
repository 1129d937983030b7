import type { Board } from 'johnny-five';
import { END_SYSEX, type FirmataLine } from './line.js';
import { ASKING_BYTES, type SlotTiming } from './settings.js';

/** One LED at one drive; a dark slot is any LED's pin at code 0. */
export interface PinSlot {
  pin: number;
  code: number;
}

/** A slot that has been sent: the states that the board must report, in order, and how long it takes. */
export interface SentSlot {
  /** Its samples come between the last two. */
  states: PinSlot[];
  seconds: number;
}

type Reply = PinSlot | { photodiode: number; sample: number };

// Reports that nobody asked for are as rare as Firmata allows.
const LONGEST_INTERVAL_MS = 16_383;
const MOST_REPLIES = 1024;
const [WRITE_BYTES, QUERY_BYTES] = [3, 4];
const PACING_TRIALS = 3;
const PACING_BYTES = 400;
const NOT_PWM = -1;

const ignore = (): void => {};

/**
 * Slots on a Firmata board. Firmata has no timer to offer, so a slot waits by sending zeros, which the board
 * ignores but takes a fixed time to receive. Each slot ends by turning its own LEDs off.
 */
export class FirmataBoard {
  /** Whether bytes take their time. On a board with USB in the chip they do not, and the host must wait. */
  paced = false;
  /** Whether a pin's state is its duty. ConfigurableFirmata always gives 0, so a wrong drive cannot be seen. */
  reportsDuty = true;
  private readonly replies: Reply[] = [];
  /** Pins that the last slot turned off without asking whether they were. */
  private unchecked: number[] = [];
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
    this.unchecked = [];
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

  /** Sets the least duty for a moment, and asks for it back. A damaged answer only costs another trial. */
  async learnStates(deadlineMs: number): Promise<void> {
    const {
      board,
      replies,
      pins: [pin],
    } = this;
    this.reportsDuty = false;
    for (let trial = 0; trial < PACING_TRIALS && !this.reportsDuty; trial++) {
      board.analogWrite(pin, 1);
      board.queryPinState(pin, ignore);
      board.analogWrite(pin, 0);
      await this.line.until(() => replies.length > 0, deadlineMs);
      this.reportsDuty = replies.splice(0).some((reply) => 'pin' in reply && reply.code === 1);
    }
  }

  /** Each LED after the first makes the slot longer, by its two writes. It is checked while the filter settles. */
  async send([first, ...others]: PinSlot[]): Promise<SentSlot> {
    const { board, line, channels, timing } = this;
    const lit = [first, ...others];
    const darkened = this.unchecked.filter((old) => lit.every(({ pin }) => pin !== old));
    const early = [...darkened.map((pin) => ({ pin, code: 0 })), ...others];
    const spareBytes = timing.settleBytes - ASKING_BYTES - QUERY_BYTES * early.length;
    this.unchecked = others.map(({ pin }) => pin);
    // Were the end of the last query lost, Firmata would store the zeros until its buffer overflowed.
    line.send(END_SYSEX);
    for (const { pin, code } of lit) board.analogWrite(pin, code);
    for (const { pin } of early) board.queryPinState(pin, ignore);
    if (early.length > 0) line.send(END_SYSEX);
    const zeros = Math.max(0, spareBytes - Math.sign(early.length));
    line.send(Buffer.alloc(zeros));
    if (!this.paced)
      await line.hold(Math.max(1000 * timing.settleSeconds + 1, 1000 * timing.slotSeconds - 1));
    board.queryPinState(first.pin, ignore);
    // Turning reports on makes Firmata sample at once.
    for (const channel of channels) {
      board.io.reportAnalogPin(channel, 1);
      board.io.reportAnalogPin(channel, 0);
    }
    for (const { pin } of lit) board.analogWrite(pin, 0);
    board.queryPinState(first.pin, ignore);
    if (timing.restBytes > 0) line.send(Buffer.alloc(timing.restBytes));
    const extraBytes = 2 * WRITE_BYTES * others.length + Math.max(0, -spareBytes);
    return {
      states: [...early, first, { pin: first.pin, code: 0 }],
      seconds: timing.slotSeconds + (this.paced ? extraBytes * timing.byteSeconds : 0),
    };
  }

  /**
   * The samples of the oldest slot under way. They count only between the board's word that the LED was at this
   * drive and its word that the LED then went off, so they cannot be stale.
   */
  async receive({ states }: SentSlot, deadlineMs: number): Promise<number[] | undefined> {
    const samples = this.channels.map(() => Number.NaN);
    let seen = 0;
    while (await this.line.until(() => this.replies.length > 0, deadlineMs)) {
      const [reply] = this.replies.splice(0, 1);
      if ('sample' in reply) {
        if (seen === states.length - 1 && Number.isNaN(samples[reply.photodiode]))
          samples[reply.photodiode] = reply.sample;
      } else if (reply.pin !== this.markerPin) {
        const { pin, code } = states[seen++];
        if (reply.pin !== pin || reply.code !== (this.reportsDuty ? code : 0)) return undefined;
        if (seen === states.length)
          return samples.every((sample) => sample <= this.board.io.RESOLUTION.ADC) ? samples : undefined;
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
