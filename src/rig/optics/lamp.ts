import { interpolate, periodicAt, sum } from '../../base/numbers.js';
import { wanderingPhase } from './interference.js';
import type { FlickerConfig, Pairs } from './schema.js';

const TABLE_STEPS = 2048;

function sines(harmonics: number[]): (cycles: number) => number {
  return (cycles) =>
    sum([1, ...harmonics].map((size, i) => size * Math.cos(4 * Math.PI * (i + 1) * cycles + i * i)));
}

/** The first mains cycle of a recording, tilted so that its ends meet. */
function recorded(waveform: Pairs, mainsHz: number): (cycles: number) => number {
  const at = (cycles: number): number => interpolate(waveform, waveform[0][0] + cycles / mainsHz);
  const seam = at(1) - at(0);
  return (cycles) => at(cycles) - seam * cycles;
}

/** A flickering lamp's light against time, for an amplitude of 1. Light cannot be negative, so its trough is 0. */
export function lampLight({
  mainsHz,
  harmonics,
  waveform,
  wanderHz,
}: Omit<FlickerConfig, 'amplitude'>): (seconds: number) => number {
  const shape = waveform ? recorded(waveform, mainsHz) : sines(harmonics);
  const raw = Float64Array.from({ length: TABLE_STEPS + 1 }, (_, i) => shape(i / TABLE_STEPS));
  const trough = Math.min(...raw);
  const scale = waveform ? 2 / (Math.max(...raw) - trough || 1) : 1;
  const table = raw.map((light) => (light - trough) * scale);
  return (seconds) => periodicAt(table, wanderingPhase(mainsHz, wanderHz, seconds));
}
