/** Runs the real receiver on made-up samples, where no closed form describes what it does. */

import { gaussianQuantile } from '../../base/interval.js';
import { clamp, mean, median, sum, tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { gaussianDensity } from '../../base/special.js';
import { moments } from '../../dsp/moments.js';
import { bitCount } from '../../link/mapping.js';
import { varianceFactor } from '../../link/noise.js';
import { analogueRoot } from '../../link/points/rounded.js';
import { largest } from '../flaws/finding.js';
import { stagesOf } from '../flaws/list.js';
import { roundingVariance } from '../model/adc.js';
import { alphabetsOf, type Codebook, switchedLeds } from '../model/epoch.js';
import {
  frameLayout,
  frameSlots,
  frameSymbols,
  type Layout,
  PAYLOAD,
  payloadOf,
  slotsOf,
  slotValues,
} from '../model/frame.js';
import { through, unbroken } from '../model/isi.js';
import { amended, eachPhotodiode, inUse } from '../model/photodiodes.js';
import { lightAt } from '../model/predistortion.js';
import {
  type BenchModel,
  type BranchModel,
  branchModels,
  calibratedLevels,
  jointNoise,
  type LightCurve,
  levelsOf,
  lightOf,
} from '../receiver/link-model.js';
import { feedsBack, Receiver } from '../receiver/receiver.js';
import { LOST } from '../receiver/reception.js';
import { gaussianBer, roughBer, withImpulses } from './ber.js';
import { FittedChannel } from './fitted-channel.js';

// The receiver is given some frames to find its feet.
const SLOTS = { unscored: 4096, scored: 24_576 };
const BATCHES = 12;
// With fewer symbol errors than this, each symbol's chance of error is summed in place of a count.
const ENOUGH_ERRORS = 2000;

// A wrong decision whose feedback is this share of its size may cause more errors.
const STRONG_FEEDBACK = 0.2;
// Bursts are then sampled by importance: noise beyond `from` deviations comes only in one slot of every `apart`.
const KICKS = { apart: 48, lead: 1, span: 2.5, least: 2.5, longer: 3 };

interface Score {
  symbols: number;
  symbolErrors: number;
  bitErrors: number;
  /** Of the slots with no impulse: how many, and the bit errors that they were expected to make. */
  quiet: number;
  expected: number;
  /** After the kicks, each times its weight: the bit errors expected, and the slots that they were expected in. */
  afterKicks: number;
  slotsAfterKicks: number;
}

/** Gives a frame's samples, what they were before noise, which slots an impulse struck or a wide code touched, and the weight of each kick. */
type Play = (
  layout: Layout,
  labels: Uint16Array,
  seconds: number,
) => {
  samples: Uint16Array;
  means: Float64Array;
  struck: Uint8Array;
  uneven: Uint8Array;
  kicks: Float64Array;
};

/** Plays frames to the channels of the photodiodes in use. */
function fittedRig(
  codebook: Codebook,
  model: BenchModel,
  pilotCodes: number[],
  light: LightCurve,
  from: number,
): Play {
  const { calibration, maxCode } = model;
  const random = new Random(1);
  const [all, used, branches] = [eachPhotodiode(calibration), inUse(calibration), branchModels(model)];
  const size = used.length;
  const channels = branches.map(
    (branch, n) =>
      new FittedChannel(
        branch.calibration,
        all[used[n]].inverted === true,
        random,
        pilotCodes.length > 0 ? undefined : mean(calibratedLevels(codebook, [branch])[0]),
      ),
  );
  const [alphabet] = alphabetsOf({ pilotCodes, plans: [codebook] });
  const levels = branches.map((branch) => ({
    labels: levelsOf(
      codebook.design,
      lightOf(codebook, { ...branch, predistorted: true }, light),
      branch.calibration.gains,
    ),
    pilots: pilotCodes.map(
      (code, m) => branch.calibration.gains[m] * light(branch.calibration, m + 1, code / maxCode),
    ),
  }));
  const switched = { ...alphabet, leds: switchedLeds(alphabet), drives: undefined };
  // The calibrated correlation is of rounded samples, and these are yet to be rounded.
  const noises = branches.map(({ calibration: { sigma, adc } }) => ({
    variance: sigma ** 2 + roundingVariance(adc),
    varsigma: 0,
  }));
  const root = analogueRoot(
    new Float64Array(size),
    jointNoise(calibration, noises),
    branches.map(({ calibration: own }) => own.adc),
  );
  for (let n = 0; n < size; n++) {
    const row = root.subarray(n * size, (n + 1) * size);
    row.set(row.map((value) => value / Math.hypot(...row)));
  }
  const z = new Float64Array(size);
  return (layout, labels, seconds) => {
    const { leds, codes } = slotsOf(layout, labels, switched);
    const samples = new Uint16Array(layout.length * all.length);
    const [means, struck] = [new Float64Array(layout.length * size), new Uint8Array(layout.length)];
    const [kicks, uneven] = [new Float64Array(layout.length), struck.slice()];
    const sent = levels.map((own) => slotValues(layout, labels, own.labels, own.pilots));
    for (let i = 0; i < layout.length; i++) {
      const kicked =
        from < Infinity && i % KICKS.apart === 0 && i + KICKS.apart <= layout.length
          ? random.below(size)
          : -1;
      for (let n = 0; n < size; n++) {
        const [channel, { sigma, varsigma }] = [channels[n], branches[n].calibration];
        const level = sent[n][i];
        channel.play(level, leds[i], codes[i] / maxCode, seconds + i * calibration.slotSeconds);
        z[n] = clamp(random.gaussian(), -from, from);
        if (n === kicked) {
          z[n] = Math.sign(z[n]) * (from + KICKS.span * random.uniform());
          kicks[i] = 2 * size * KICKS.span * gaussianDensity(z[n]);
        }
        let noise = 0;
        for (let k = 0; k <= n; k++) noise += root[n * size + k] * z[k];

        means[i * size + n] = channel.mean;
        samples[i * all.length + used[n]] = channel.read(
          noise * sigma * Math.sqrt(varianceFactor(varsigma, level)),
        );
        if (channel.struck) struck[i] = 1;
        if (channel.nearWideCode) uneven[i] = 1;
      }
    }
    return { samples, means, struck, uneven, kicks };
  };
}

function scoresOf(
  codebook: Codebook,
  model: BenchModel,
  pilotCodes: number[],
  light: LightCurve,
  kicksFrom = Infinity,
): Score[] {
  const { compensation, predistorted = compensation, maxCode } = model;
  // The calibration describes what comes out of the FFE.
  const calibration = amended(model.calibration, () => ({ equaliser: undefined }));
  const { slotSeconds } = calibration;
  const play = fittedRig(codebook, model, pilotCodes, light, kicksFrom);
  const link = { calibration, pilotCodes, plans: [codebook] };
  const receiver = new Receiver(
    link,
    { slotSeconds, maxCode },
    { detector: 'ml', compensation, predistorted },
    feedsBack({ ...link, calibration: model.calibration }),
  );
  const [slots, size] = [frameSlots(slotSeconds), receiver.branches.length];
  const [first, count] = [
    SLOTS.unscored / slots,
    ((kicksFrom < Infinity ? KICKS.longer : 1) * SLOTS.scored) / slots,
  ].map(Math.ceil);
  const scores = tabulate(BATCHES, () => ({
    symbols: 0,
    symbolErrors: 0,
    bitErrors: 0,
    quiet: 0,
    expected: 0,
    afterKicks: 0,
    slotsAfterKicks: 0,
  }));
  const chances = new Float64Array(slots);
  for (let number = 0; number < first + count; number++) {
    const labels = payloadOf(
      0,
      number,
      pilotCodes.length > 0 ? frameSymbols(slotSeconds) : slots,
      codebook.design.bits,
    );
    const layout = frameLayout(number, labels.length, pilotCodes.length);
    const seconds = number * slots * slotSeconds;
    const { samples, means, struck, uneven, kicks } = play(layout, labels, seconds);
    const score = scores[Math.floor((BATCHES * (number - first)) / count)];
    // Once it is plain that there will be errors enough to count, their chances are not needed.
    const rare = kicksFrom < Infinity || sum(scores.map((one) => one.symbolErrors)) < ENOUGH_ERRORS;
    if (receiver.dfe)
      receiver.dfe.watch =
        score && rare
          ? (slot, symbol, errorsOf) => {
              chances[slot] = errorsOf(labels[symbol], means.subarray(slot * size, (slot + 1) * size));
            }
          : undefined;
    const { decided } = receiver.receive(0, layout, {
      samples,
      spans: Float64Array.of(0, seconds),
      framesLost: 0,
    });
    for (let i = 0, symbol = 0; score && i < slots; i++) {
      if (layout[i] !== PAYLOAD) continue;
      const wrong = bitCount(labels[symbol++] ^ decided[i]);
      if (decided[i] === LOST) continue;
      score.symbols++;
      score.symbolErrors += Number(wrong > 0);
      score.bitErrors += wrong;
      if (struck[i]) continue;
      // The chances take the ADC to be even.
      if (uneven[i]) chances[i] = wrong;
      const since = i % KICKS.apart;
      if (kicksFrom < Infinity && since > 0) {
        score.afterKicks += kicks[i - since] * chances[i];
        score.slotsAfterKicks += kicks[i - since];
      }
      // Only the last slots before a kick, and its own, have forgotten the one before.
      if (kicksFrom < Infinity && since > 0 && since < KICKS.apart - 8) continue;
      score.quiet++;
      score.expected += chances[i];
    }
  }
  return scores;
}

/** Whether a wrong decision moves a later sample enough to make bursts of errors. */
function propagates({ calibration }: BranchModel): boolean {
  const stages = stagesOf(calibration);
  const [own, ...later] = through(
    stages,
    unbroken(Float64Array.of(1, 0, 0), new Int32Array(3), new Float64Array(3)),
  );
  const shares = [...later.map((level) => level / own), ...(calibration.colour?.taps ?? [])];
  return largest([...shares, ...(calibration.echoes ?? []).map(({ share }) => share)]) > STRONG_FEEDBACK;
}

/** The BER; the part of it that was simulated, to which impulses may add; and that part's standard error, as a share. */
export function monteCarloBer(
  codebook: Codebook,
  model: BenchModel,
  pilotCodes: number[],
  light: LightCurve = lightAt,
): { ber: number; quiet: number; error: number } {
  let scores = scoresOf(codebook, model, pilotCodes, light);
  const branches = branchModels(model);
  const { bits } = codebook.design;
  const counted =
    !(model.compensation && branches[0].feedback) ||
    sum(scores.map(({ symbolErrors }) => symbolErrors)) >= ENOUGH_ERRORS;
  const levels = calibratedLevels(codebook, branches);
  if (!counted && branches.some(propagates)) {
    // The quietest batches have had no burst, and show how far the noise must go to make an error.
    const margin = gaussianQuantile(
      clamp(median(scores.map(({ expected, quiet }) => expected / quiet)) / 2, 1e-30, 0.4),
    );
    if (margin > KICKS.least)
      scores = scoresOf(codebook, model, pilotCodes, light, Math.max(KICKS.least, margin - KICKS.lead));
  }
  const rates = Float64Array.from(scores, (score) => {
    if (counted) return score.bitErrors / score.symbols / bits;
    const calm = score.expected / score.quiet;
    const bursts = (score.afterKicks - calm * score.slotsAfterKicks) / (score.symbols / KICKS.apart);
    return (calm + Math.max(0, bursts)) / bits;
  });
  // Among several photodiodes, a sum over pairs counts some errors twice, as it does for white noise alone.
  const overlap = (): number => Math.min(1, gaussianBer(levels, model) / roughBer(levels, model) || 1);
  const quiet = (counted ? 1 : overlap()) * mean(rates);
  const ber = counted ? quiet : withImpulses(quiet, levels, model);
  const error = Math.sqrt(moments(rates).scatter / (BATCHES - 1) / BATCHES) / (mean(rates) || 1);
  return { ber, quiet: Math.min(ber, quiet), error };
}
