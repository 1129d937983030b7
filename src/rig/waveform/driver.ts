import { pathName } from '../../base/check.js';
import { CabmError, codeOf, InputError, messageOf, RigLostError } from '../../base/errors.js';
import { FULL_SCALE } from '../../waveform/front-end.js';
import type { Capture, Rig, RigInfo, Slots } from '../rig.js';
import { slotsBetween } from '../rig.js';
import type { RigConfig } from '../schema.js';
import type { BlockPlan } from './block.js';
import { blockFaults, blockOf, planBlocks, WAVEFORM_MAX_CODE } from './block.js';
import { BlockReceiver } from './block-receiver.js';
import { exchangeBlock } from './exchange.js';
import type { WaveformConfig } from './schema.js';
import { writeSent } from './sent-file.js';

/** One call to `play`, and how many of its slots have been through the instruments. */
interface Call {
  slots: Slots;
  capture: Capture;
  done: number;
  resolve(capture: Capture): void;
  reject(error: unknown): void;
}

// The rig's clock counts only light, and this much darkness between blocks. The true pause is the instruments' own, and a
// drift that was fitted over milliseconds must not be carried across seconds.
const PAUSE_SLOTS = 2 ** 16;

/** A waveform generator and an oscilloscope. Calls that are made together share a block. */
class WaveformRig implements Rig {
  readonly info: RigInfo;
  private readonly plan: BlockPlan;
  private readonly receiver: BlockReceiver;
  private readonly calls: Call[] = [];
  private readonly closing = new AbortController();
  private clockSlots = 0;
  private pumping?: Promise<void>;

  constructor(
    config: RigConfig,
    private readonly waveform: WaveformConfig,
    private readonly say: (message: string) => void,
  ) {
    const { name, leds, photodiodes = 1 } = config;
    const { sendRate, receiveRate, layout } = waveform;
    this.plan = planBlocks(config, waveform);
    this.receiver = new BlockReceiver(this.plan, waveform);
    this.info = {
      name,
      driver: 'waveform',
      leds,
      ...(layout === 'leds' && { simultaneous: true }),
      ...(photodiodes > 1 && { photodiodes }),
      maxCode: WAVEFORM_MAX_CODE,
      maxSample: FULL_SCALE,
      slotSeconds: this.plan.sendSamples / sendRate,
      queueDepth: 1,
      blockSlots: this.plan.capacity,
      realTime: false,
      details: { sendRate, receiveRate },
    };
  }

  play(slots: Slots): Promise<Capture> {
    const { length } = slots.leds;
    const { name, leds, photodiodes = 1, simultaneous } = this.info;
    return new Promise((resolve, reject) => {
      if (this.closing.signal.aborted) throw new CabmError(`${name} has been closed.`);
      if (slots.drives && !simultaneous) throw new CabmError(`${name} lights one LED at a time.`);
      if (slots.leds.some((led) => led > leds)) throw new CabmError(`${name} has only ${leds} LEDs.`);
      const capture = {
        samples: new Uint16Array(length * photodiodes),
        times: new Float64Array(length),
        framesLost: 0,
      };
      this.calls.push({ slots, capture, done: 0, resolve, reject });
      this.pumping ??= Promise.resolve().then(() => this.pump());
    });
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.pumping;
  }

  /** A block that fails takes every pending call with it, so none of its slots is ever counted. */
  private async pump(): Promise<void> {
    const { calls, info } = this;
    try {
      while (calls.length > 0) {
        if (calls[0].done === calls[0].slots.leds.length) calls[0].resolve(calls.splice(0, 1)[0].capture);
        else await this.playBlock();
      }
    } catch (error) {
      const known = error instanceof CabmError || codeOf(error) !== undefined;
      const failure = this.closing.signal.aborted
        ? new CabmError(`${info.name} has been closed.`)
        : known
          ? new RigLostError(messageOf(error))
          : error;
      for (const call of calls.splice(0)) call.reject(failure);
    }
    this.pumping = undefined;
  }

  private async playBlock(): Promise<void> {
    const { plan, waveform, receiver, info, say } = this;
    const { leds, photodiodes = 1, slotSeconds } = info;
    const { signal } = this.closing;
    let room = plan.capacity;
    const shares = this.calls.map((call) => {
      const count = Math.min(room, call.slots.leds.length - call.done);
      room -= count;
      return { call, count };
    });
    const block = blockOf(
      shares.map(({ call, count }) => slotsBetween(call.slots, call.done, call.done + count, leds)),
      plan,
    );
    const samples = await exchangeBlock(waveform, {
      write: (path) => writeSent(path, block, plan, waveform),
      decode: (channels) => receiver.receive(channels, block, signal),
      photodiodes,
      signal,
      say,
    });
    info.details = { ...info.details, ...receiver.first };
    let at = 0;
    for (const { call, count } of shares) {
      call.capture.samples.set(
        samples.subarray(at * photodiodes, (at + count) * photodiodes),
        call.done * photodiodes,
      );
      for (let i = 0; i < count; i++)
        call.capture.times[call.done++] = (this.clockSlots + at++) * slotSeconds;
    }
    this.clockSlots += at + PAUSE_SLOTS;
  }
}

/** @param say Tells the user which file to play, where there is no command. */
export function openWaveformRig(config: RigConfig, say: (message: string) => void): Rig {
  const { name, waveform } = config;
  if (!waveform) throw new InputError(`${name}: the waveform driver needs a waveform section.`, 'waveform');
  for (const { path, cause } of blockFaults(config, waveform))
    throw new InputError(`${name}: ${pathName(path)} ${cause}.`, path.join('.'));
  return new WaveformRig(config, waveform, say);
}
