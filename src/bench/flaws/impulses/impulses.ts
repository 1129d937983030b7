import { percent, sum } from '../../../base/numbers.js';
import { gaussianDensity, gaussianTail } from '../../../base/special.js';
import type { Inquiry, Ripple } from '../../fit/inquiry.js';
import { OUTLIER_SIGMAS } from '../../fit/screen.js';
import type { Impulses, Measured } from '../../model/calibration.js';
import { general } from '../finding.js';
import type { Flaw } from '../flaw.js';
import { fitImpulses } from './fit-impulses.js';

// Readings that miss by this much of the ADC's range, and of σ, have nothing to do with the light.
const WILD = { range: 0.15, sigmas: 25 };
const MILD_SIGMAS = { plain: 2, predicted: 5 };
const MEND =
  'No receiver can undo them. Move relays and motors away, twist and shield the leads, and give the amplifier a supply of its own.';

/** The parts that are too small to be told from the noise's own tails, which a predictor makes heavier. */
export function tailsOf({
  impulses = [],
  sigma,
  colour,
}: Pick<Measured, 'impulses' | 'sigma' | 'colour'>): Impulses[] {
  return impulses.filter((one) => one.sigma < (colour ? MILD_SIGMAS.predicted : MILD_SIGMAS.plain) * sigma);
}

function sorted(measured: Measured): Record<'spikes' | 'strays', Impulses[]> {
  const { adc, sigma } = measured;
  const impulses = (measured.impulses ?? []).filter((one) => !tailsOf(measured).includes(one));
  const wild = (one: Impulses): boolean =>
    one.sigma > Math.max(WILD.range * (adc.max - adc.min), WILD.sigmas * sigma);
  const strays = impulses.filter(wild);
  const share = (some: Impulses[]): number => sum(some.map((one) => one.share));
  const spikes = impulses.filter((one) => !wild(one));
  // Wild readings are not Gaussian, so a lesser part may be needed to describe them.
  return share(spikes) < share(strays) / 2 ? { spikes: [], strays: impulses } : { spikes, strays };
}

const spikeText = ({ share, sigma }: Impulses): string =>
  `${percent(share)} of the samples get more noise, of ${Number(sigma.toPrecision(2))} counts`;

/** The share of samples that the calibration expects to miss by more than so many counts through impulses. */
function impulsesBeyond(impulses: Impulses[] | undefined, counts: number, variance: number): number {
  return sum(
    (impulses ?? []).map(
      ({ share, sigma }) => 2 * share * gaussianTail(counts / Math.sqrt(variance + sigma * sigma)),
    ),
  );
}

/** The variance that impulses add among the samples that are no outliers, over the white noise's. */
export function impulsesWithin({ impulses = [], sigma }: Measured): number {
  return sum(
    impulses.map(({ share, sigma: size }) => {
      const variance = 1 + (size / sigma) ** 2;
      const z = OUTLIER_SIGMAS / Math.sqrt(variance);
      return share * (variance * (1 - 2 * gaussianTail(z) - 2 * z * gaussianDensity(z)) - 1);
    }),
  );
}

/** The outliers, as far as there are more of them than were calibrated. */
function ripple({ outliers, residuals: { errors, calibration }, limit, count }: Inquiry): Ripple | undefined {
  const expected = count * impulsesBeyond(calibration.impulses, limit, calibration.sigma ** 2);
  if (outliers.length <= 1.5 * expected + 4 * Math.sqrt(expected) + 4) return undefined;
  const part = new Float64Array(errors.length);
  for (const [k, { slot, residual }] of outliers.entries())
    if (Math.floor(((k + 1) * expected) / outliers.length) === Math.floor((k * expected) / outliers.length))
      part[slot] = residual;
  return { part, parameters: 0, figures: [outliers.length / count] };
}

/** Noise with heavier tails than a Gaussian's. It cannot be cancelled, but it is kept out of every fit and tracker. */
export const impulses: Flaw = {
  name: 'impulses',
  fit: (sweep) => (sweep.searching ? undefined : fitImpulses(sweep)),
  findings: [
    (measured) => {
      const { spikes } = sorted(measured);
      return (
        spikes.length > 0 &&
        general('impulses', `The noise has impulses: ${spikes.map(spikeText).join(', and ')}.`, MEND)
      );
    },
    (measured) => {
      const share = sum(sorted(measured).strays.map((one) => one.share));
      return (
        share > 0 &&
        general(
          'strays',
          `1 sample in ${Number((1 / share).toPrecision(2))} is a stray, a wild reading that has nothing to do with the light.`,
          "No receiver can undo them. Check the ADC's wiring, supply and clock, and switch off any radio on the board.",
        )
      );
    },
  ],
  summary: (measured) => Object.values(sorted(measured)).flat().map(spikeText).join('; ') || undefined,
  absent: (calibration) => ({ impulses: tailsOf(calibration).length > 0 ? tailsOf(calibration) : undefined }),
  outlying: ripple,
  trace: ({ part, figures: [share] }) =>
    part && {
      shift: part,
      evidence: `${percent(share)} of the samples are impulses, far outside the noise.`,
      remedy: MEND,
    },
};
