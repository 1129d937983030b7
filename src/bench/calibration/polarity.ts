import { CERTAIN_SIGMAS } from '../../dsp/significance.js';
import { type Driven, following } from '../fit/following.js';
import { general } from '../flaws/finding.js';
import type { Finding, Measured } from '../model/calibration.js';

export const isInverted = (slots: Driven): boolean => following(slots, 0).clearness < -CERTAIN_SIGMAS;

export const polarityFinding = ({ inverted }: Measured): Finding | false =>
  inverted === true &&
  general(
    'inverted',
    'The receiver is inverted: light lowers the reading.',
    'cabm turns it upright, at no cost. Leave it so, and keep darkness below full scale.',
  );
