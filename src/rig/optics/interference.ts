import type { OpticsView } from './view.js';

const WANDER_SECONDS = 20;

/** The phase, in cycles, of a source whose frequency swings by `wanderHz` each way. */
export function wanderingPhase(hz: number, wanderHz: number, seconds: number): number {
  if (wanderHz === 0) return hz * seconds;
  return hz * seconds + wanderHz * (WANDER_SECONDS / (2 * Math.PI)) * sineOf(seconds * (1 / WANDER_SECONDS));
}

const TURN = 1024;
const SINES = new Float64Array(1.25 * TURN).map((_, step) => Math.sin((2 * Math.PI * step) / TURN));

/** The sine of so many turns, from the nearest in a table by the addition formula. It is right to 1e-14. */
function sineOf(cycles: number): number {
  const place = (cycles - Math.floor(cycles)) * TURN;
  const nearest = (place + 0.5) | 0;
  const angle = (place - nearest) * ((2 * Math.PI) / TURN);
  const square = angle * angle;
  const step = nearest & (TURN - 1);
  return (
    SINES[step] * (1 - square * (0.5 - square * (1 / 24))) +
    SINES[step + TURN / 4] * angle * (1 - square * (1 / 6))
  );
}

/** A sine, or with a `duty` above 0 a pulse. */
export type Wave = Record<'hz' | 'amplitude' | 'duty' | 'wanderHz', number>;

/** Slow swells of room light about its mean, and then tones and dimmed lamps. */
export function wavesOf({ daylight = [], interference = [] }: OpticsView): Wave[] {
  return [
    ...daylight.map(({ amplitude, seconds }) => ({ hz: 1 / seconds, amplitude, duty: 0, wanderHz: 0 })),
    ...interference.map(({ hz, amplitude, duty = 0, wanderHz }) => ({ hz, amplitude, duty, wanderHz })),
  ];
}

/** In counts. */
export function wavesAt(waves: Wave[], seconds: number): number {
  let total = 0;
  for (let k = 0; k < waves.length; k++) {
    const { hz, amplitude, duty, wanderHz } = waves[k];
    const cycles = wanderingPhase(hz, wanderHz, seconds);
    total += amplitude * (duty > 0 ? Number(cycles - Math.floor(cycles) < duty) : sineOf(cycles));
  }
  return total;
}
