import { CabmError, InputError } from '../../base/errors.js';
import { ADC_BITS } from '../adc-bits.js';
import type { RigConfig } from '../schema.js';
import {
  encodeSetUp,
  frame,
  GREETING,
  LEVEL_CHARS,
  MAX_CODE,
  PROTOCOL_VERSION,
  type Reply,
  SEQUENCE_NUMBERS,
  type Settings,
} from './protocol.js';

const RETRY_SECONDS = 0.15;
/** Half of the sequence numbers, so that a reply can never be taken for a later frame's. */
const MAX_WINDOW = SEQUENCE_NUMBERS / 2;

/** All that a board has said of itself, in the rig's slots. */
export interface Board extends Settings {
  firmware: string;
  window: number;
  /** Full drive, in the steps that the board really has. */
  maxCode: number;
  /** The longest body of an `L` request. 0 on a board that lights one LED at a time. */
  levelChars: number;
  /** What a PWM board says of its wiring. */
  wiring?: { chip: string; pins: string[]; inputs: string[] };
}

/** The board takes one sample in each of its slots, so a slot of the rig is one of those for each photodiode. */
function inRigSlots(settings: Settings): Settings {
  const { photodiodes } = settings;
  const lengths = (['slotUs', 'minSlotUs', 'maxSlotUs', 'slotStepUs'] as const).map((key) => [
    key,
    settings[key] * photodiodes,
  ]);
  const frameSlots = Math.floor(settings.frameSlots / photodiodes);
  return { ...settings, ...Object.fromEntries(lengths), frameSlots };
}

function timingFault({ name, slotUs, settleUs }: RigConfig, board: Settings): InputError | undefined {
  const { minSlotUs, maxSlotUs, slotStepUs, minSettleUs, maxSettleUs } = board;
  const given = board.photodiodes > 1 ? `With ${board.photodiodes} photodiodes` : 'With this ADC';
  const fault = (key: string, value: number, rule: string): InputError =>
    new InputError(`${name}: the board cannot keep ${key} ${value}. ${rule}.`, key);
  if (slotUs !== undefined && slotUs !== board.slotUs) {
    if (slotUs < minSlotUs) return fault('slotUs', slotUs, `${given} it must be at least ${minSlotUs}`);
    if (slotUs > maxSlotUs) return fault('slotUs', slotUs, `It must be at most ${maxSlotUs}`);
    const nearest = `${board.slotUs} or ${board.slotUs + slotStepUs}`;
    return fault('slotUs', slotUs, `${given} it must be a multiple of ${slotStepUs}, such as ${nearest}`);
  }
  if (settleUs === undefined || settleUs === board.settleUs) return undefined;
  const range = `from ${minSettleUs} to ${maxSettleUs}`;
  return fault('settleUs', settleUs, `In a slot of ${board.slotUs} µs it must be ${range}`);
}

/** Greets a board until it describes itself, then sets it up. Either may take many tries. */
export class Handshake {
  private description?: Record<string, string>;
  private sequence = 0;
  private waitedSeconds = 0;
  private readonly adcBits: number;

  constructor(
    private readonly config: RigConfig,
    private readonly port: string,
    private readonly write: (text: string) => void,
  ) {
    this.adcBits = ADC_BITS[config.adc];
  }

  /** Whether the board has shown that it runs our firmware. */
  get greeted(): boolean {
    return this.description !== undefined;
  }

  ask(): void {
    this.waitedSeconds = 0;
    if (!this.description) {
      this.write(GREETING);
      return;
    }
    const { leds, slotUs, settleUs, photodiodes = 1 } = this.config;
    const shareUs = slotUs && Math.max(1, Math.floor(slotUs / photodiodes));
    this.sequence = (this.sequence + 1) % SEQUENCE_NUMBERS;
    this.write(
      `\n${frame('S', this.sequence, encodeSetUp(leds, this.adcBits, shareUs, settleUs, photodiodes))}`,
    );
  }

  wait(seconds: number): void {
    this.waitedSeconds += seconds;
    if (this.waitedSeconds >= RETRY_SECONDS) this.ask();
  }

  /** Gives the board once it is ready to play. Throws if it cannot do what the rig file asks. */
  take(reply: Reply): Board | undefined {
    if (reply.kind === 'description' && !this.description) {
      this.checkProtocol(reply.fields);
      this.checkPhotodiodes(reply.fields);
      this.checkBoard(reply.fields);
      this.description = reply.fields;
      this.ask();
    }
    if (reply.kind !== 'settings' || !this.description) return undefined;
    // The board is deaf while it sets itself up, so nothing is played until our last try is answered.
    this.waitedSeconds = 0;
    if (reply.sequence !== this.sequence) return undefined;
    const settings = inRigSlots(reply.settings);
    this.checkSettings(settings);
    const {
      firmware = 'unknown',
      window,
      driveBits,
      levelChars,
      chip = 'unknown',
      pins,
      inputs = '',
    } = this.description;
    const { leds, photodiodes } = settings;
    return {
      ...settings,
      firmware: `cabm ${firmware}`,
      window: Math.min(Number(window), MAX_WINDOW),
      maxCode: Math.min(2 ** Number(driveBits) - 1 || MAX_CODE, MAX_CODE),
      levelChars: Number(levelChars) >= leds * photodiodes * LEVEL_CHARS ? Number(levelChars) : 0,
      ...(pins && {
        wiring: {
          chip,
          pins: pins.split(',').slice(0, leds),
          inputs: inputs.split(',').slice(0, photodiodes),
        },
      }),
    };
  }

  private checkProtocol({ protocol = 'none', firmware = 'unknown', window }: Record<string, string>): void {
    if (Number(protocol) === PROTOCOL_VERSION && Number(window) >= 1) return;
    const age = Number(protocol) < PROTOCOL_VERSION ? 'older' : 'other';
    throw new CabmError(
      `${this.port} has ${age} cabm firmware (${firmware}, protocol ${protocol}), and this cabm speaks ` +
        `protocol ${PROTOCOL_VERSION}. Run: cabm flash --port ${this.port}`,
    );
  }

  private checkPhotodiodes({ maxPhotodiodes, firmware = 'unknown' }: Record<string, string>): void {
    const { photodiodes = 1 } = this.config;
    if (photodiodes === 1 || maxPhotodiodes) return;
    throw new CabmError(
      `${this.port} has cabm firmware ${firmware}, which reads only one photodiode. ` +
        `For ${photodiodes}, run: cabm flash --port ${this.port}`,
    );
  }

  /** The two boards are wired differently, so the wrong firmware lights nothing. */
  private checkBoard({ board: found = 'reference' }: Record<string, string>): void {
    const { name, board = found } = this.config;
    if (board === found) return;
    throw new InputError(
      `${name}: board is ${board}, but ${this.port} has the firmware of the ${found} board. Run: cabm flash --port ${this.port} --firmware ${board}`,
      'board',
    );
  }

  private checkSettings(settings: Settings): void {
    const { name, leds, adc, photodiodes = 1 } = this.config;
    if (settings.leds !== leds) {
      throw new InputError(
        `${name}: leds is ${leds}, but the board drives at most ${settings.leds}.`,
        'leds',
      );
    }
    const offered =
      this.description?.board === 'pwm' ? adc === 'internal' : settings.adcBits === this.adcBits;
    if (!offered) {
      throw new InputError(`${name}: adc is ${adc}, which the board's firmware does not offer.`, 'adc');
    }
    if (settings.photodiodes !== photodiodes) {
      const cause = `with this ADC the board reads at most ${settings.photodiodes}`;
      throw new InputError(`${name}: photodiodes is ${photodiodes}, but ${cause}.`, 'photodiodes');
    }
    const fault = timingFault(this.config, settings);
    if (fault) throw fault;
    if (settings.frameSlots === 0 || settings.slotUs === 0) {
      throw new CabmError(`${this.port} states empty frames or slots. Run: cabm flash --port ${this.port}`);
    }
  }
}
