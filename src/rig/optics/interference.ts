import type { OpticsView } from './view.js';

type Wave = (seconds: number) => number;

const WANDER_SECONDS = 20;

/** The phase, in cycles, of a source whose frequency swings by `wanderHz` each way. */
export function wanderingPhase(hz: number, wanderHz: number): Wave {
  if (wanderHz === 0) return (seconds) => hz * seconds;
  const rate = (2 * Math.PI) / WANDER_SECONDS;
  return (seconds) => hz * seconds + (wanderHz / rate) * Math.sin(rate * seconds);
}

/** A sine is slow to work out for an angle of many turns. */
const sineOf = (cycles: number): number => Math.sin(2 * Math.PI * (cycles - Math.round(cycles)));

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
