import { CabmError } from '../../base/errors.js';
import type { Capture, Slots } from '../rig.js';
import type { BoardClock } from './board-clock.js';
import type { Board } from './handshake.js';
import { encodeSlots, frame, LEVEL_CHARS, type Reply, SEQUENCE_NUMBERS, SLOT_CHARS } from './protocol.js';

/** One call to `play`. */
interface Call {
  kind: 'P' | 'L';
  text: string;
  /** The characters of one sample's slot, and the samples in a full frame. */
  slotChars: number;
  frameSamples: number;
  capture: Capture;
  /** Samples asked for, and samples since answered or lost. */
  sent: number;
  done: number;
  resolve(capture: Capture): void;
  reject(error: Error): void;
}

/** A frame in flight. A probe has no call. */
interface Frame {
  sequence: number;
  length: number;
  call?: Call;
}

/**
 * Cuts calls into frames, and keeps as many in flight as the board has room for. The board answers in
 * order, so a frame is lost when a later one is answered; no timer ever decides that.
 */
export class FrameWindow {
  /** Frames lost since the last one that came back. */
  lostInARow = 0;
  private readonly calls: Call[] = [];
  private flight: Frame[] = [];
  private sequence = 0;

  constructor(
    private readonly board: Board,
    private readonly clock: BoardClock,
  ) {}

  get idle(): boolean {
    return this.calls.length === 0;
  }

  add(slots: Slots): Promise<Capture> {
    return new Promise((resolve, reject) => {
      const { leds, photodiodes, maxCode, frameSlots, levelChars } = this.board;
      if (slots.drives && levelChars === 0) throw new CabmError('This board lights one LED at a time.');
      const text = encodeSlots(slots, leds, photodiodes, maxCode);
      const [kind, slotChars] = slots.drives
        ? (['L', leds * LEVEL_CHARS] as const)
        : (['P', SLOT_CHARS] as const);
      const fitting = slots.drives ? Math.floor(levelChars / slotChars / photodiodes) : frameSlots;
      const frameSamples = Math.min(frameSlots, fitting) * photodiodes;
      const { length } = slots.leds;
      const times = new Float64Array(length).fill(Number.NaN);
      const capture = { samples: new Uint16Array(length * photodiodes), times, framesLost: 0 };
      this.calls.push({ kind, text, slotChars, frameSamples, capture, sent: 0, done: 0, resolve, reject });
      this.settle();
    });
  }

  /** The frames that there is room for now, as text to send. */
  fill(): string {
    let text = '';
    for (const call of this.calls) {
      const { slotChars, frameSamples } = call;
      while (call.sent * slotChars < call.text.length) {
        if (this.flight.length >= this.board.window) return text;
        const body = call.text.slice(call.sent * slotChars, (call.sent + frameSamples) * slotChars);
        call.sent += body.length / slotChars;
        text += this.launch(body, call);
      }
    }
    return text;
  }

  /** An empty frame. Its answer shows that all before it were lost, when none follow to show it. */
  probe(): string {
    return `\n${this.launch('')}`;
  }

  /** Takes the answer to a frame. False if it answers none that is in flight. */
  take({ sequence, samples, firstSlot }: Extract<Reply, { kind: 'samples' }>): boolean {
    const index = this.flight.findIndex((sent) => sent.sequence === sequence);
    if (index < 0 || this.flight[index].length !== samples.length) return false;
    if (samples.some((sample) => sample >> this.board.adcBits !== 0)) return false;
    for (const lost of this.flight.splice(0, index)) this.lose(lost);
    const [{ call, length }] = this.flight.splice(0, 1);
    const start = this.clock.stamp(firstSlot, length);
    if (call) {
      call.capture.samples.set(samples, call.done);
      const { photodiodes } = this.board;
      for (let i = 0; i < length; i += photodiodes)
        call.capture.times[(call.done + i) / photodiodes] = start + i * this.clock.slotSeconds;
      call.done += length;
      this.lostInARow = 0;
    }
    this.settle();
    return true;
  }

  /** Sends no more of the calls under way. What they had not sent counts as lost. */
  dropUnsent(): void {
    for (const call of this.calls) {
      const unsent = call.text.length / call.slotChars - call.sent;
      call.capture.framesLost += Math.ceil(unsent / call.frameSamples);
      call.text = call.text.slice(0, call.sent * call.slotChars);
    }
    this.settle();
  }

  /** Ends every call with what it has so far. */
  abandon(): void {
    for (const lost of this.flight) this.lose(lost);
    this.flight = [];
    this.lostInARow = 0;
    this.dropUnsent();
  }

  fail(error: Error): void {
    this.flight = [];
    for (const call of this.calls.splice(0)) call.reject(error);
  }

  private launch(body: string, call?: Call): string {
    this.sequence = (this.sequence + 1) % SEQUENCE_NUMBERS;
    this.flight.push({ sequence: this.sequence, length: call ? body.length / call.slotChars : 0, call });
    return frame(call?.kind ?? 'P', this.sequence, body);
  }

  private lose({ call, length }: Frame): void {
    if (!call) return;
    call.done += length;
    call.capture.framesLost++;
    this.lostInARow++;
  }

  private settle(): void {
    while (!this.idle && this.calls[0].done * this.calls[0].slotChars === this.calls[0].text.length) {
      const [call] = this.calls.splice(0, 1);
      call.resolve(call.capture);
    }
  }
}
