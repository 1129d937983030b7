/** Asks each flaw for its part of how the samples of one symbol differ from each other. */

import { dot, sum } from '../../../base/numbers.js';
import { centreGroups } from '../../../dsp/moments.js';
import { Regression } from '../../../dsp/regression.js';
import { addScaled, clamped } from '../../../dsp/vectors.js';
import type { Inquiry, Residuals, Ripple } from '../../fit/inquiry.js';
import { OUTLIER_SIGMAS } from '../../fit/screen.js';
import { FLAWS } from '../../flaws/list.js';
import type { Fitted } from '../../model/calibration.js';
import type { Cause } from '../../model/cause.js';

export interface Ripples {
  found: Map<Cause, Ripple>;
  /** What they leave, about each cell's mean, without its outliers. */
  left: Float64Array;
  /** The same with its outliers, drawn in. */
  whole: Float64Array;
}

const PASSES = 3;

function inquiryOf(residuals: Residuals, values: Float64Array, mask: Float64Array): Inquiry {
  const raw = centreGroups(values.slice(), residuals.cells, residuals.cellCount, mask);
  const count = sum(mask);
  let [left, limit] = [raw, 0];
  for (let before = Infinity; ; before = limit) {
    limit = OUTLIER_SIGMAS * Math.sqrt(dot(left, left) / count);
    if (!(limit < 0.95 * before)) break;
    left = clamped(raw, -limit, limit);
  }
  const outliers: Inquiry['outliers'] = [];
  for (let slot = 0; slot < raw.length; slot++) {
    if (raw[slot] === left[slot]) continue;
    // Where the noise grows with the light, a bright sample may miss by much and be no outlier.
    if (raw[slot] ** 2 > OUTLIER_SIGMAS ** 2 * residuals.variances[slot])
      outliers.push({ slot, residual: raw[slot] });
    else left[slot] = raw[slot];
  }
  return { residuals, left, mask, count, outliers, limit };
}

/** The kind of memory that explains most, as if none had been fitted. */
function memoryRipple({ residuals, left, mask }: Inquiry): [Cause, Ripple] | undefined {
  const { calibration, traffic, variances, slotSeconds } = residuals;
  const { gains, driftPerSecond } = calibration;
  const blank: Fitted = { gains, driftPerSecond, slotSeconds, flicker: null, leak: [] };
  const regression = new Regression(
    left,
    mask.map((used, n) => used / variances[n]),
    residuals,
  );
  const probe = { traffic, regression };
  const [best] = FLAWS.flatMap(({ name, memory = [] }) =>
    memory.flatMap((model) => {
      const growth = model.grow(blank, probe);
      const surplus = (growth?.chiSquare ?? 0) - model.worth(regression.count);
      return growth && surplus > 0 ? [{ name, growth, surplus }] : [];
    }),
  ).sort((a, b) => b.surplus - a.surplus);
  if (!best) return undefined;
  const { columns, slopes, figures = slopes } = best.growth;
  const part = new Float64Array(left.length);
  for (const [k, column] of columns.entries()) addScaled(part, column, slopes[k]);
  return [best.name, { part, parameters: 0, figures }];
}

export function fitRipples(residuals: Residuals, mask: Float64Array): Ripples {
  const found = new Map<Cause, Ripple>();
  const rest = residuals.errors.slice();
  let inquiry = inquiryOf(residuals, rest, mask);
  const take = (name: Cause, ripple?: Ripple): boolean => {
    if (!ripple) return false;
    const known = found.get(name);
    if (known) addScaled(known.part, ripple.part, 1);
    else found.set(name, { ...ripple, part: ripple.part.slice() });
    addScaled(rest, ripple.part, -1);
    inquiry = inquiryOf(residuals, rest, mask);
    return true;
  };
  for (let pass = 0; pass < PASSES; pass++) {
    const waves = FLAWS.filter(({ name, ripple }) => take(name, ripple?.(inquiry)));
    const memory = memoryRipple(inquiry);
    if (memory) take(...memory);
    else if (waves.length === 0) break;
  }
  const whole = inquiry.left;
  for (const { name, outlying } of FLAWS) take(name, outlying?.(inquiry));
  // The outliers that are left were calibrated, and are no part of the white noise.
  const left = inquiry.left.slice();
  for (const { slot } of inquiry.outliers) left[slot] = 0;
  return { found, left, whole };
}
