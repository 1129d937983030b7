import { exactBer, levelsOf } from '../prediction/prediction.js';
import type { Receiver } from '../receiver/receiver.js';
import type { Scoreboard } from '../results/scoreboard.js';

const SETTLING_FRAMES = 4;
const SURE_ERRORS = 6;
const LARGE_CHANGE = 0.1;
const BER_FACTOR = 2;

export function blindedPilots({ channel }: Receiver): string | undefined {
  const m = channel.blinded.indexOf(true);
  return m < 0 ? undefined : `the pilots of LED ${m + 1} reached the ADC's ceiling`;
}

/**
 * Says how the channel has changed, if enough to matter: a gain is 10% off, or the gains that the pilots show
 * would halve or double the BER of the point just played. It depends on the frames alone, as a resume needs.
 */
export function channelChange({
  receiver,
  framesInEpoch,
  lastPoint,
  settings,
}: Scoreboard): string | undefined {
  if (framesInEpoch < SETTLING_FRAMES) return undefined;
  const blinded = blindedPilots(receiver);
  if (blinded) return blinded;
  const { calibration, plans } = receiver.epoch;
  const { gains: tracked } = receiver.channel;
  const moved = calibration.gains.flatMap((gain, m) => {
    const change = Math.abs(tracked[m].value - gain);
    const error = Math.sqrt(tracked[m].variance + calibration.uncertainty.gains[m] ** 2);
    return change > Math.max(SURE_ERRORS * error, calibration.sigma / 2)
      ? [{ m, gain, share: change / gain }]
      : [];
  });
  if (moved.length === 0) return undefined;
  const { m, gain, share } = moved.reduce((a, b) => (b.share > a.share ? b : a));
  if (share < LARGE_CHANGE) {
    const { design, prediction } = plans[lastPoint];
    const gains = tracked.map(({ value }) => Math.max(0, value));
    const ber = exactBer(levelsOf(design, receiver.light[lastPoint], gains), receiver.model);
    const unmeasurable = 1 / (settings.maxSymbols * settings.bits);
    if (Math.abs(Math.log((ber + unmeasurable) / (prediction.ber + unmeasurable))) < Math.log(BER_FACTOR))
      return undefined;
  }
  return `the gain of LED ${m + 1} went from ${gain.toFixed(1)} to ${Math.max(0, tracked[m].value).toFixed(1)} counts`;
}
