// Neither package has types of its own. These cover the part that the driver uses.

declare module 'firmata-io' {
  import type { EventEmitter } from 'node:events';

  export interface Transport extends EventEmitter {
    write(bytes: Buffer, done: () => void): void;
  }

  export interface Firmata extends EventEmitter {
    MODES: { PWM: number };
    RESOLUTION: { ADC: number; PWM: number };
    pins: { supportedModes: number[]; analogChannel: number; mode: number; state: number }[];
    firmware: { name: string; version: { major: number; minor: number } };
    /** The message being received. */
    buffer: number[];
    reportVersionTimeoutId: NodeJS.Timeout;
    reportVersion(done: () => void): void;
    queryFirmware(done: () => void): void;
    reportAnalogPin(channel: number, on: 0 | 1): void;
    reset(): void;
  }

  const firmataIo: { Firmata: new (transport: Transport) => Firmata };
  export default firmataIo;
}

declare module 'johnny-five' {
  import type { EventEmitter } from 'node:events';
  import type { Firmata } from 'firmata-io';

  export interface Board extends EventEmitter {
    io: Firmata;
    pinMode(pin: number, mode: number): void;
    analogWrite(pin: number, value: number): void;
    queryPinState(pin: number, done: () => void): void;
    samplingInterval(milliseconds: number): void;
  }

  const five: {
    Board: new (options: { io: Firmata; repl: boolean; sigint: boolean; debug: boolean }) => Board;
  };
  export default five;
}
