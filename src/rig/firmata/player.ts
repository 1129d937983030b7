import { CabmError, RigLostError } from '../../base/errors.js';
import { type Capture, codeOf, type Slots } from '../rig.js';
import type { FirmataBoard, SentSlot } from './board.js';

interface Job {
  slots: Slots;
  capture: Capture;
  /** How many of its slots have been sent, and how many are over. */
  sent: number;
  done: number;
  resolve(capture: Capture): void;
  reject(error: unknown): void;
}

interface Flight extends SentSlot {
  job: Job;
  index: number;
  sampleSeconds: number;
}

// Slots are sent this far ahead, which outlasts a USB bridge's 16 ms of latency and a late host.
const AHEAD_SECONDS = 0.06;
// Together these outlast a reset, and still give a board up within 5 s.
const SILENCE_MS = 2000;
const RESTARTS = 5;
const RESTART_MS = 500;
const MOST_FAULTS_IN_A_ROW = 8;

/** Keeps the line full of slots. A slot whose replies are damaged is lost, with the few sent after it. */
export class Player {
  private readonly jobs: Job[] = [];
  private readonly flights: Flight[] = [];
  private readonly window: number;
  private readonly openedMs = performance.now();
  private lineFreeSeconds = 0;
  private faultsInARow = 0;
  private pumping?: Promise<void>;
  private ended?: unknown;

  constructor(private readonly board: FirmataBoard) {
    this.window = 1 + Math.ceil(AHEAD_SECONDS / board.timing.slotSeconds);
  }

  play(slots: Slots): Promise<Capture> {
    if (this.ended) return Promise.reject(this.ended);
    const { length } = slots.leds;
    const capture = {
      samples: new Uint16Array(length * this.board.channels.length),
      times: new Float64Array(length).fill(NaN),
      framesLost: 0,
    };
    return new Promise((resolve, reject) => {
      this.jobs.push({ slots, capture, sent: 0, done: 0, resolve, reject });
      this.pumping ??= Promise.resolve().then(() => this.pump());
    });
  }

  /** Fails whatever is pending, and waits until the board is dark. */
  async stop(): Promise<void> {
    this.ended ??= new CabmError(`The rig on ${this.board.line.port.path} is closed.`);
    await this.pumping;
    const backlogMs = 1000 * this.window * this.board.timing.slotSeconds;
    // A lost board is still told, but not waited for.
    await this.board.restart(this.ended instanceof RigLostError ? 1 : RESTART_MS + backlogMs);
  }

  private async pump(): Promise<void> {
    const { jobs } = this;
    try {
      while (jobs.length > 0) {
        if (this.ended) throw this.ended;
        const next = jobs.find(({ sent, slots }) => sent < slots.leds.length);
        if (jobs[0].done === jobs[0].slots.leds.length) jobs[0].resolve(jobs.splice(0, 1)[0].capture);
        else if (next && this.flights.length < this.window) await this.send(next);
        else await this.receive();
      }
    } catch (error) {
      this.ended = error;
      for (const job of jobs.splice(0)) job.reject(error);
    }
    this.pumping = undefined;
  }

  private async send(job: Job): Promise<void> {
    const { pins, timing } = this.board;
    const index = job.sent++;
    // Firmata has no clock to read. A slot starts when it is sent, or when the line has carried the last.
    const start = Math.max(this.lineFreeSeconds, (performance.now() - this.openedMs) / 1000);
    const lit = pins
      .map((pin, m) => ({ pin, code: codeOf(job.slots, index, m + 1) }))
      .filter(({ code }) => code > 0);
    const sent = await this.board.send(lit.length > 0 ? lit : [{ pin: pins[0], code: 0 }]);
    this.lineFreeSeconds = start + sent.seconds;
    this.flights.push({ ...sent, job, index, sampleSeconds: start + timing.settleSeconds });
  }

  private async receive(): Promise<void> {
    const [flight] = this.flights;
    const samples = await this.board.receive(flight, SILENCE_MS + 1000 * this.board.timing.slotSeconds);
    if (!samples) return this.recover();
    const { job, index, sampleSeconds } = flight;
    job.capture.samples.set(samples, index * samples.length);
    job.capture.times[index] = sampleSeconds;
    job.done++;
    this.flights.shift();
    this.faultsInARow = 0;
  }

  private async recover(): Promise<void> {
    const { line, timing } = this.board;
    const lost = this.flights.splice(0);
    for (const { job } of lost) {
      job.capture.framesLost++;
      job.done++;
    }
    if (++this.faultsInARow > MOST_FAULTS_IN_A_ROW) {
      throw new RigLostError(
        `${line.port.path} keeps sending replies that do not fit what was asked. Its Firmata may differ from those that cabm knows: upload StandardFirmata or ConfigurableFirmata. If it has one of them, try another USB cable.`,
      );
    }
    for (let attempt = 0; attempt < RESTARTS && !this.ended; attempt++) {
      const backlogMs = attempt === 0 ? 1000 * lost.length * timing.slotSeconds : 0;
      if (await this.board.restart(RESTART_MS + backlogMs)) return;
    }
    const cause = line.gone ? 'was unplugged' : 'stopped answering';
    throw (
      this.ended ??
      new RigLostError(`${line.port.path} ${cause}. Check the cable; if an LED is lit, reset the board.`)
    );
  }
}
