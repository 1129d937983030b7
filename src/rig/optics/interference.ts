import type { OpticsView } from './view.js';

type Wave = (seconds: number) => number;

const WANDER_SECONDS = 20;

/** The phase, in cycles, of a source whose frequency swings by `wanderHz` each way. */
export function wanderingPhase(hz: number, wanderHz: number): Wave {
  if (wanderHz === 0) return (seconds) => hz * seconds;
  const rate = (2 * Math.PI) / WANDER_SECONDS;
  return (seconds) => hz * seconds + (wanderHz / rate) * sineOf(seconds / WANDER_SECONDS);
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
  return SINES[step] * (1 - square * (0.5 - square / 24)) + SINES[step + TURN / 4] * angle * (1 - square / 6);
}

function together(waves: Wave[]): Wave | undefined {
  return waves.length > 1 ? waves.reduce((a, b) => (seconds) => a(seconds) + b(seconds)) : waves[0];
}

/** Tones and dimmed lamps, in counts against time. */
export function interferenceOf({ interference = [] }: OpticsView): Wave | undefined {
  return together(
    interference.map(({ hz, amplitude, duty, wanderHz }): Wave => {
      const cycles = wanderingPhase(hz, wanderHz);
      if (duty === undefined) return (seconds) => amplitude * sineOf(cycles(seconds));
      return (seconds) => (cycles(seconds) % 1 < duty ? amplitude : 0);
    }),
  );
}

/** Slow swells of room light about its mean, in counts against time. */
export function daylightOf({ daylight = [] }: OpticsView): Wave | undefined {
  return together(
    daylight.map(
      ({ amplitude, seconds: period }): Wave =>
        (seconds) =>
          amplitude * sineOf(seconds / period),
    ),
  );
}
