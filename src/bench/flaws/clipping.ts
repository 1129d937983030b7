import { mean, percent } from '../../base/numbers.js';
import { groupMeans } from '../../dsp/moments.js';
import { clippedShares, MOSTLY_CLIPPED } from '../fit/cells.js';
import type { SweepFit } from '../fit/sweep-fit.js';
import { isCensored, unclip, type WideCode } from '../model/adc.js';
import type { BranchCalibration } from '../model/calibration.js';
import { upright } from '../model/polarity.js';
import { about, general, ledsWhere } from './finding.js';
import type { Flaw } from './flaw.js';

const ROUNDS = 3;
const HEADROOM = 256;

/** Light past the ceiling cannot be read, but later slots remember it. It is taken to go on rising in proportion. */
function guessOverflow({ levels, overflowing, slots: { codes } }: SweepFit): void {
  for (let cell = 1; cell < levels.length; cell++) {
    const step = (cell - 1) % codes.length;
    if (overflowing[cell] && step > 0) levels[cell] = (levels[cell - 1] * codes[step]) / codes[step - 1];
  }
}

/** Puts the mean of the Gaussian's tail in place of each sample at a rail or a wide code. */
function impute({
  slots: { samples, cells },
  adc,
  values,
  hidden,
  left,
  whitening,
  ignored,
  outliers,
  levels,
}: SweepFit): void {
  const variances = groupMeans(
    left.map((value, i) => (outliers[i] ? 0 : value * value + hidden[i])),
    cells,
    levels.length,
  ).means;
  for (let i = 0; i < samples.length; i++) {
    if (ignored[i] || !isCensored(samples[i], adc)) continue;
    const expected = values[i] - left[i] / (whitening?.scales[i] || 1);
    const { mean, variance } = unclip(samples[i], expected, Math.sqrt(variances[cells[i]]) || adc.step, adc);
    [values[i], hidden[i]] = [mean, variance];
  }
}

function fit(sweep: SweepFit): void {
  const { floored, ceiled, censored } = clippedShares(sweep);
  if (!censored.some((share) => share > 0.01)) return;
  sweep.pinned.set(censored.map((share) => Number(share > MOSTLY_CLIPPED)));
  sweep.overflowing.set(
    ceiled.map(
      (share, cell) => sweep.pinned[cell] * Number(share > Math.max(floored[cell], censored[cell] / 2)),
    ),
  );
  for (let round = 0; round < ROUNDS; round++) {
    sweep.screen();
    impute(sweep);
    guessOverflow(sweep);
    sweep.refresh();
    sweep.refitLevels();
  }
  sweep.screen();
}

const raised = (wide: WideCode, by: number): WideCode => ({
  ...wide,
  code: wide.code + by,
  start: wide.start + by,
});

/** The same bench with an ADC that has no ends, and so no middle to be mirrored about. */
export const unclipped = (calibration: BranchCalibration): Partial<BranchCalibration> => ({
  inverted: undefined,
  // Far enough up that no reading is below 0.
  offset: upright(calibration).offset + HEADROOM * calibration.adc.step,
  adc: {
    ...calibration.adc,
    wideCodes: calibration.adc.wideCodes?.map((wide) => raised(wide, HEADROOM * calibration.adc.step)),
    min: -Infinity,
    max: Infinity,
  },
});

/** Samples at the ends of the ADC's range, or of the amplifier's. */
export const clipping: Flaw = {
  name: 'clipping',
  fit,
  findings: [
    ({ gains, curves, adc, inverted }) =>
      about(
        'clipping',
        ledsWhere(gains, (m) => gains[m] > 0 && curves[m].unclippedDrive < 1),
        `reached the ${inverted ? `floor of ${adc.min}` : `ceiling of ${adc.max}`} counts; gains past it are extrapolated.`,
        "Lower the amplifier's gain, move the photodiode away, or keep to low powers.",
      ),
    ({ darkFloored, adc, inverted, coupling }) =>
      darkFloored > 0.01 &&
      general(
        'no-offset',
        `${percent(darkFloored)} of dark samples read ${inverted ? adc.max : adc.min}, which hides ${darkFloored > MOSTLY_CLIPPED ? 'the true offset: gains may be too low, and curves bent' : 'part of the noise'}.`,
        coupling
          ? "Bias the input to the middle of the ADC's range, since an AC-coupled reading swings both ways."
          : `Bias the amplifier so that darkness reads at least 4 σ${inverted ? ` below ${adc.max}` : adc.min > 0 ? ` above ${adc.min}` : ''}.`,
      ),
  ],
  absent: unclipped,
  trace: ({ residuals: { clipped, labels } }) => {
    const share = mean(clipped.filter((_, n) => labels[n] >= 0));
    if (!(share > 0)) return undefined;
    return {
      clips: true,
      evidence: `${percent(share)} of the samples sit at the ADC's floor or ceiling.`,
      remedy: "Lower the power, --peak or the amplifier's gain. If darkness reads 0, add an offset.",
    };
  },
};
