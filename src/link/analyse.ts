import { check } from '../base/check.js';
import { InputError } from '../base/errors.js';
import { receivedPoints } from './channel.js';
import { type Budget, type Design, designChannel, type OneLitDesign } from './design.js';
import { pairwiseErrorProbability } from './error-rate.js';
import {
  type Information,
  type InformationLimits,
  informationLimits,
  mutualInformation,
} from './information.js';
import { type Noise, sameNoise } from './noise.js';
import { closedForms } from './points/closed-forms.js';
import { pointErrorRates, type SampledRates } from './points/error-rate.js';
import { pointInformation, type Rates } from './points/information.js';
import {
  type ChannelDesignRequest,
  type DesignRequest,
  designRequestSchema,
  impliedSettings,
} from './request.js';
import { schemesOf } from './schemes.js';

interface Figures extends SampledRates, Rates {
  channel: number[][];
  noise: number;
  varsigma: number;
  budget: Budget;
  peak: number | null;
  seed: number;
  informationBound: number;
  /** The paper's pairwise error probability, for the worst pair of symbols. */
  pairwiseError: number;
}

/** The JSON of `cabm design`: the settings used, the design, and how well it does. */
export interface ChannelAnalysis extends Design, Figures {
  /** The paper's theorems hold for one photodiode and one lit LED; otherwise these two are null. */
  published: Information['published'] | null;
  limits: InformationLimits | null;
}

/** The same for one photodiode, and a scheme that lights one LED at a time. */
export interface LinkAnalysis extends OneLitDesign, Figures, Information {
  limits: InformationLimits;
}

function paperFigures(
  design: Design,
  levels: Float64Array,
  noise: Noise,
): Pick<LinkAnalysis, 'pairwiseError' | 'limits' | keyof Information> {
  const rising = levels.toSorted();
  return {
    pairwiseError: Math.max(
      ...rising.slice(1).map((sent, i) => pairwiseErrorProbability(sent, rising[i], noise)),
    ),
    ...mutualInformation(design, noise),
    limits: informationLimits(design, noise.varsigma),
  };
}

/**
 * Designs a link and computes its error rates and information: exactly for one photodiode, and by seeded
 * sampling for more. Throws `InputError`.
 */
export function analyseLink(request: DesignRequest): LinkAnalysis;
export function analyseLink(request: ChannelDesignRequest): ChannelAnalysis;
export function analyseLink(request: ChannelDesignRequest): ChannelAnalysis {
  const checked = check(designRequestSchema, request);
  const [scheme, ...more] = schemesOf(checked, ['cabm']);
  if (more.length > 0)
    throw new InputError('Give one scheme or one design. To compare several, simulate them.', 'design');
  const implied = impliedSettings({ ...checked, scheme });
  const { channel } = implied;
  const { varsigma, budget, seed, power = implied.power } = checked;
  const each = { variance: checked.noise, varsigma };
  const noise = sameNoise(each, channel.length);
  const design = designChannel({ ...implied, scheme, budget, power, noise });
  const { symbols, ...summary } = design;
  const points = receivedPoints(channel, symbols);
  return {
    ...summary,
    channel,
    noise: checked.noise,
    varsigma,
    budget,
    peak: implied.peak ?? null,
    seed,
    ...pointErrorRates(points, noise, { seed }),
    ...pointInformation(points, noise, { seed }),
    ...(channel.length === 1 && symbols[0].led !== null
      ? paperFigures(design, points, each)
      : { ...closedForms(points, channel.length, each), published: null, limits: null }),
    symbols,
  };
}
