/** Designs for a page that follows the mouse. Each photodiode may have its own noise, and sampling is short. */

import { analyseLink } from '../../link/analyse.js';
import { receivedPoints } from '../../link/channel.js';
import { type ChannelRequest, type Design, designChannel, maxPower } from '../../link/design.js';
import { pointErrorRates } from '../../link/points/error-rate.js';
import { pointInformation } from '../../link/points/information.js';
import { berCurve } from '../../link/required-power.js';
import type { BuiltInScheme } from '../../link/schemes.js';
import type { Preview } from '../messages.js';

export interface PreviewRequest extends ChannelRequest {
  channel: number[][];
  powers?: number[];
}

const FIGURES = { precision: 0.01 };
const CURVE = { precision: 0.05 };

/** A design for several photodiodes is slow to make and changes little with power, so it is scaled while it fits. */
function scaledCurve(link: ChannelRequest, first: Design): (power: number) => number {
  const { channel, noise, peak = Infinity } = link;
  return (power) => {
    const fits = first.peakIntensity * (power / first.power) <= peak;
    const design = fits ? first : designChannel({ ...link, power });
    const points = receivedPoints(channel, design.symbols).map((level) => level * (power / design.power));
    return pointErrorRates(points, noise, CURVE).ber;
  };
}

function figuresOf(link: Omit<PreviewRequest, 'powers'>): Omit<Preview, 'curve'> {
  const { channel, noise, ...wishes } = link;
  const [{ variance, varsigma }] = noise.photodiodes;
  const own = wishes.design?.find(({ name }) => name === wishes.scheme);
  const named = own
    ? { scheme: undefined, design: [own] }
    : { scheme: wishes.scheme as BuiltInScheme, design: undefined };
  if (channel.length === 1)
    return analyseLink({ ...wishes, ...named, gains: channel[0], noise: variance, varsigma });
  const design = designChannel(link);
  const points = receivedPoints(channel, design.symbols);
  return {
    ...design,
    channel,
    ...pointErrorRates(points, noise, FIGURES),
    ...pointInformation(points, noise, FIGURES),
  };
}

export function preview({ powers = [], ...link }: PreviewRequest): Preview {
  const figures = figuresOf(link);
  const greatest = maxPower({ ...link, gains: figures.gains });
  const berAt = link.channel.length === 1 ? berCurve(link) : scaledCurve(link, figures);
  let clean = Infinity;
  const curve = powers.map((power) => {
    if (power > greatest || power > clean) return null;
    const ber = berAt(power);
    if (ber < 1e-7) clean = power;
    return ber;
  });
  return { ...figures, curve };
}
