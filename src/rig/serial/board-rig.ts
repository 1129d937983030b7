import { CabmError, RigLostError } from '../../base/errors.js';
import { type Capture, type Rig, type RigInfo, type Slots, sampledInTurn } from '../rig.js';
import type { RigConfig } from '../schema.js';
import { BoardClock } from './board-clock.js';
import { bridgeAdvice, pwmAdvice } from './bridge.js';
import type { Cable } from './cable.js';
import { Connection, GREETING_DEADLINE_SECONDS, listen } from './connection.js';
import type { Board } from './handshake.js';
import { PROTOCOL_VERSION, type Reply } from './protocol.js';
import { reconnect } from './reconnect.js';
import { FrameWindow } from './window.js';

// How long a board may be silent before it is probed, before its port is opened again, and before it
// is given up. Opening the port can cost two seconds in the bootloader, which must fit between the last
// two, and a run must have saved its data and ended within five.
const PROBE_SECONDS = 0.15;
const REOPEN_SECONDS = 1;
const LOST_SECONDS = 3.3;
/** Any full window has played out by now. */
const DRAIN_SECONDS = 0.3;
// A board that answers and yet plays nothing must not hold a run for ever.
const MAX_LOST_IN_A_ROW = 200;
const MAX_RESTARTS_IN_A_ROW = 4;

/** A board with our firmware, at the end of any cable. */
class BoardRig implements Rig {
  readonly info: RigInfo;
  private readonly clock: BoardClock;
  private readonly window: FrameWindow;
  private silentSeconds = 0;
  private probeSeconds = 0;
  private restartsInARow = 0;
  private stopWatching?: () => void;
  private recovery?: Promise<void>;
  private lastPlay: Promise<unknown> = Promise.resolve();
  private closing?: Promise<void>;
  private failure?: Error;

  constructor(
    private readonly cable: Cable,
    private readonly config: RigConfig,
    private readonly board: Board,
    private connection: Connection,
  ) {
    const { leds, photodiodes, adcBits, slotUs, settleUs, frameSlots, window, firmware, maxCode, wiring } =
      board;
    const lossAdvice = wiring ? pwmAdvice(cable) : cable.has16u2 && bridgeAdvice(board);
    const sampleSeconds = slotUs / photodiodes / 1e6;
    this.info = {
      name: config.name,
      driver: config.driver,
      leds,
      ...(board.levelChars > 0 && { simultaneous: true }),
      ...sampledInTurn(photodiodes, sampleSeconds, 0),
      ...(photodiodes > 1 && wiring?.inputs.length === photodiodes && { photodiodePins: wiring.inputs }),
      maxCode,
      maxSample: 2 ** adcBits - 1,
      slotSeconds: slotUs / 1e6,
      queueDepth: 2,
      realTime: true,
      firmware,
      ...(lossAdvice && { lossAdvice }),
      details: {
        protocol: PROTOCOL_VERSION,
        adc: config.adc,
        slotUs,
        settleUs,
        frameSlots,
        window,
        ...(wiring && {
          board: 'pwm',
          chip: wiring.chip,
          pins: wiring.pins.join(','),
          inputs: wiring.inputs.join(','),
        }),
      },
    };
    this.clock = new BoardClock(sampleSeconds, () => cable.seconds());
    this.window = new FrameWindow(board, this.clock);
    connection.onReply = (reply: Reply): void => this.take(reply);
  }

  play(slots: Slots): Promise<Capture> {
    if (this.closing) return Promise.reject(new CabmError(`${this.info.name} has been closed.`));
    if (this.failure) return Promise.reject(this.failure);
    // A port that went while nothing was playing costs no frame.
    if (this.connection.gone && this.window.idle) this.recover();
    const capture = this.window.add(slots);
    this.lastPlay = Promise.allSettled([this.lastPlay, capture]).then(() => {});
    this.pump();
    return capture;
  }

  close(): Promise<void> {
    this.closing ??= this.drain();
    return this.closing;
  }

  /** The board goes dark by itself, once it has played what it holds. */
  private async drain(): Promise<void> {
    this.window.dropUnsent();
    await Promise.all([this.lastPlay, this.recovery]);
    this.watch(false);
    await this.connection.close();
  }

  private pump(): void {
    if (this.recovery || this.failure) return;
    this.connection.write(this.window.fill());
    this.watch(!this.window.idle);
  }

  private watch(on: boolean): void {
    if (on) {
      this.stopWatching ??= listen(this.cable, (seconds) => this.tick(seconds));
    } else {
      this.stopWatching?.();
      this.stopWatching = undefined;
    }
  }

  private take(reply: Reply): void {
    if (reply.kind === 'error' && reply.reason === 'N') {
      this.recover();
    } else if (reply.kind === 'samples' && this.window.take(reply)) {
      this.silentSeconds = this.probeSeconds = 0;
      if (reply.samples.length > 0) this.restartsInARow = 0;
      if (this.window.lostInARow < MAX_LOST_IN_A_ROW) this.pump();
      else
        this.fail(
          `lost ${MAX_LOST_IN_A_ROW} frames in a row. ${this.info.lossAdvice ?? 'Try another USB cable.'}`,
        );
    }
  }

  private tick(seconds: number): void {
    this.silentSeconds += seconds;
    this.probeSeconds += seconds;
    if (this.closing && this.silentSeconds >= DRAIN_SECONDS) {
      this.window.abandon();
    } else if (this.recovery) {
      if (this.silentSeconds < LOST_SECONDS) return;
      this.fail('stopped answering and did not come back. Check its USB cable.');
    } else if (this.connection.gone || this.silentSeconds >= REOPEN_SECONDS) {
      this.connection.gone = true;
      this.recover();
    } else if (this.probeSeconds >= PROBE_SECONDS) {
      this.probeSeconds = 0;
      this.connection.write(this.window.probe());
    }
  }

  /** The board has been reset, or its port has gone. Calls made from now on wait for it to come back. */
  private recover(): void {
    if (this.recovery || this.failure) return;
    this.window.abandon();
    if (this.closing) return;
    if (++this.restartsInARow > MAX_RESTARTS_IN_A_ROW) {
      this.fail('restarts whenever it plays. Check that its supply can feed the LEDs.');
      return;
    }
    const { cable, config, board, connection } = this;
    const abandoned = (): boolean => Boolean(this.closing ?? this.failure);
    this.watch(true);
    this.recovery = reconnect(cable, config, { board, connection }, abandoned).then((back) => {
      this.recovery = undefined;
      if (back) this.resume(back);
    });
  }

  private resume(connection: Connection): void {
    this.connection = connection;
    connection.onReply = (reply: Reply): void => this.take(reply);
    this.silentSeconds = this.probeSeconds = 0;
    this.clock.restart();
    this.pump();
  }

  private fail(cause: string): void {
    this.failure = new RigLostError(`The board on ${this.cable.name} ${cause}`);
    this.watch(false);
    this.window.fail(this.failure);
  }
}

/** Opens the cable, and greets and sets up the board on it. */
export async function openBoardRig(cable: Cable, config: RigConfig): Promise<Rig> {
  const connection = new Connection(cable);
  await connection.open();
  let waitedSeconds = 0;
  try {
    const board = await connection.shakeHands(config, (seconds) => {
      waitedSeconds += seconds;
      return waitedSeconds >= GREETING_DEADLINE_SECONDS;
    });
    return new BoardRig(cable, config, board, connection);
  } catch (error) {
    await connection.close();
    throw error;
  }
}
