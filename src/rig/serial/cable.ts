/** One opening of a port. */
export interface Wire {
  write(text: string): void;
  close(): Promise<void>;
}

export interface WireEvents {
  data(bytes: Uint8Array): void;
  /** The port has gone. An unplug does not always say so. */
  gone(): void;
}

export const TICK_SECONDS = 0.05;

/** The way to a board, and the clock that its deadlines run on. All that differs when it is emulated. */
export interface Cable {
  /** For messages: the port's name. */
  name: string;
  /** Whether it passes through an ATmega16U2, as on a genuine Uno. */
  has16u2?: boolean;
  open(events: WireEvents): Promise<Wire>;
  seconds(): number;
  /** Calls `tick` about every `TICK_SECONDS`, until the function returned is called. */
  startTicks(tick: () => void): () => void;
}
