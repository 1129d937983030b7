import { sum } from '../../../base/numbers.js';
import type { Scoreboard } from '../../scoring/scoreboard.js';

/** A frame that has been sent and has not come back. */
export interface Order {
  point: number;
  labels: Uint16Array;
}

interface Turn {
  point: number;
  symbols: number;
}

/** Points take turns, a frame each, so that slow drift favours none. Undefined when none needs another frame. */
export function nextTurn(board: Scoreboard, pending: Order[], frameSymbols: number): Turn | undefined {
  const { minErrors, maxSymbols } = board.settings;
  const last = pending.at(-1)?.point ?? board.lastPoint;
  const firstUnder = (errors: number): Turn | undefined => {
    for (let turn = 1; turn <= board.points.length; turn++) {
      const point = (last + turn) % board.points.length;
      const { symbols, bitErrors, outage } = board.points[point];
      // Outage has a cap of its own, as the light may never come back.
      if (bitErrors >= errors || outage.symbols >= maxSymbols) continue;
      const room =
        maxSymbols - symbols - sum(pending.map((order) => (order.point === point ? order.labels.length : 0)));
      if (room > (symbols > 0 ? board.receiver.overhead : 0))
        return { point, symbols: Math.min(room, frameSymbols) };
    }
    return undefined;
  };
  // The errors that would end the run may be those of a move that has yet to show.
  return (
    firstUnder(minErrors) ??
    (board.watch?.mayHaveMoved && pending.length === 0 ? firstUnder(Infinity) : undefined)
  );
}

/** How many more symbols the run is expected to need, from the simulated BER until there is a measured one. */
export function symbolsLeft({ points, settings }: Scoreboard, frameSymbols: number): number {
  const { minErrors, maxSymbols, bits } = settings;
  return sum(
    points.map((point) => {
      const { symbols, bitErrors } = point;
      if (bitErrors >= minErrors) return 0;
      const perSymbol = bitErrors >= 10 ? bitErrors / symbols : bits * point.prediction().ber;
      return Math.min(
        maxSymbols - symbols,
        frameSymbols * Math.ceil((minErrors - bitErrors) / perSymbol / frameSymbols),
      );
    }),
  );
}
