import { plainTrials } from './plain-receiver.js';

const wrongBits = (a, b) => [...(a ^ b).toString(2)].filter((bit) => bit === '1').length;

/** The BER of a design on the true channel, by plain Monte Carlo. The ADC's rounding counts as noise. */
export function trueBer({ symbols, bits }, channel: number[][], sigmas: number[], trials = 100_000): number {
  const points = Float64Array.from(
    symbols.flatMap(({ led, intensity }) => channel.map((row) => row[led - 1] * intensity)),
  );
  const noise = { photodiodes: sigmas.map((sigma) => ({ variance: sigma ** 2 + 1 / 12, varsigma: 0 })) };
  let errors = 0;
  for (const { sent, decided } of plainTrials(points, noise, trials)) errors += wrongBits(sent, decided);
  return errors / trials / bits;
}
