// A fixed piece of work of the kind that cabm does. Times are given as multiples of it, so a slow machine fails nothing.
import { figure, seconds } from './figure.mjs';

/** About a second on the machine of the manual's figures. */
const SAMPLES = 2.5e8;

function work() {
  const [history, counts] = [new Float64Array(1024), new Float64Array(64)];
  let [state, level] = [1, 0];
  for (let i = 0; i < SAMPLES; i++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    level = 0.9 * level + state * 2 ** -31 - 0.3 * history[(i - 37) & 1023];
    history[i & 1023] = level / (1 + Math.abs(level));
    if (level > 0) counts[(8 * level) & 63] += Math.sqrt(level);
  }
  return counts;
}

let latest;

/** The seconds that the yardstick takes: the mean of a timing now and the one before, which lie about what was measured. */
export function yardstick() {
  const before = latest;
  latest = seconds(work);
  return (latest + (before ?? latest)) / 2;
}

/** A time that has just been measured, with its target in yardsticks. */
export function timeFigure(name, taken, below) {
  figure(`${name} (${Number(taken.toPrecision(2))} s)`, taken / yardstick(), 'yardsticks', { below });
}

yardstick();
