import type { EmulatedBoard } from './emulated-board.js';

const TURN_MS = 2;
/** A machine too busy to keep up lets the board fall behind the wall clock, and stays responsive. */
const LONGEST_TURN_SECONDS = 0.02;

/** Runs a board on the wall clock, until the function returned is called. `write` takes what it sends. */
export function runInRealTime(board: EmulatedBoard, write: (bytes: Buffer) => void): () => void {
  let lastMs = performance.now();
  const timer = setInterval(() => {
    const nowMs = performance.now();
    const sent = board.run(Math.min((nowMs - lastMs) / 1000, LONGEST_TURN_SECONDS));
    lastMs = nowMs;
    if (sent.length > 0) write(sent);
  }, TURN_MS);
  return () => clearInterval(timer);
}
