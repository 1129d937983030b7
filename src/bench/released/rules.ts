/** The way into this folder, which holds what only released runs need. Nothing here may change a decision. */

import type { Calibration } from '../model/calibration.js';
import { usedPhotodiodes } from '../model/photodiodes.js';
import type { RunSettings } from '../model/settings.js';
import { feedsBack, Receiver } from '../receiver/receiver.js';
import { CURRENT_RULES, type Rules } from '../scoring/rules.js';
import { ENOUGH_ERRORS } from '../scoring/verdict.js';
import { RELEASED_FLAWS } from './flaws.js';
import { ReleasedReceiver, releasedFeedback } from './receiver.js';
import { sampleInformation } from './sample-information.js';

/** A calibration that has what no release could fit is beyond their receivers. */
function isReleased(calibration: Calibration): boolean {
  return usedPhotodiodes(calibration).every(
    ({ colour, echoes, equaliser, adc }) => !(colour ?? echoes ?? equaliser ?? adc.wideCodes),
  );
}

const SECOND: Rules = {
  ...CURRENT_RULES,
  receiver: (epoch, ...rest) =>
    new (isReleased(epoch.calibration) ? ReleasedReceiver : Receiver)(epoch, ...rest),
  feedsBack: (link) => (isReleased(link.calibration) ? releasedFeedback : feedsBack)(link),
  flaws: RELEASED_FLAWS,
  allowsForBursts: false,
};

/** It counted every frame, and judged each point as if it stood alone. */
const FIRST: Rules = {
  ...SECOND,
  setsApart: false,
  redesignFactor: 2,
  verdictOf({ symbolErrors }, [least, most], { low, high }) {
    if (least > high || most < low) return least > high ? 'worse' : 'better';
    return symbolErrors >= ENOUGH_ERRORS ? 'agrees' : 'too few errors';
  },
  conclude: (results, tallies, { bits }) => ({
    ...results,
    verdict: null,
    points: results.points.map((point, k) => ({
      ...point,
      information: sampleInformation(tallies[k].kept.items, bits),
    })),
  }),
};

/** Its DFE counted decisions from the first dark pilot on. */
const THIRD: Rules = {
  ...CURRENT_RULES,
  receiver(...given) {
    const receiver = new Receiver(...given);
    if (receiver.dfe) receiver.dfe.provingPilots = 0;
    return receiver;
  },
};

/** The first two receivers logged no version, and only the second logged `scoring`. */
export const releasedRules = ({ receiver, scoring }: RunSettings): Rules =>
  receiver ? THIRD : scoring ? SECOND : FIRST;
