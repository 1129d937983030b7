import { type Cable, TICK_SECONDS, type Wire, type WireEvents } from '../serial/cable.js';
import type { EmulatedBoard } from './emulated-board.js';

const SLICE_SECONDS = 0.001;
/** About a millisecond of work between turns of the event loop. */
const SLICES_PER_TURN = 5;

/**
 * A cable to an emulated board, whose time passes only while something waits on it. Deadlines run on that
 * time, so a busy machine makes the rig slow but never loses a frame.
 *
 * @param latencySeconds How long the board's bytes take to reach the host, as through a USB bridge.
 */
export function emulatedCable(board: EmulatedBoard, latencySeconds: number = 0): Cable {
  const { machine } = board;
  const tickers = new Set<() => void>();
  const delayed: Buffer[] = new Array(Math.round(latencySeconds / SLICE_SECONDS)).fill(Buffer.alloc(0));
  let listener: WireEvents | undefined;
  let running = false;
  let slices = 0;

  function runSlice(): void {
    delayed.push(board.run(SLICE_SECONDS));
    const arrived = delayed.shift();
    if (arrived?.length) listener?.data(arrived);
    if (++slices % Math.round(TICK_SECONDS / SLICE_SECONDS) === 0) for (const tick of [...tickers]) tick();
  }

  async function run(): Promise<void> {
    running = true;
    while (tickers.size > 0) {
      await new Promise((resolve) => setImmediate(resolve));
      for (let i = 0; i < SLICES_PER_TURN && tickers.size > 0; i++) runSlice();
    }
    running = false;
  }

  return {
    name: 'the emulated port',
    async open(events: WireEvents): Promise<Wire> {
      listener = events;
      // Long enough for the firmware to start.
      machine.run(SLICE_SECONDS);
      return {
        write: (text) => machine.receive(Buffer.from(text, 'latin1')),
        close: async () => {
          listener = undefined;
        },
      };
    },
    seconds: () => machine.seconds,
    startTicks(tick: () => void): () => void {
      tickers.add(tick);
      if (!running) void run();
      return () => tickers.delete(tick);
    },
  };
}
