import { setImmediate as nextTick } from 'node:timers/promises';
import { InputError } from '../../../base/errors.js';
import { mean } from '../../../base/numbers.js';
import { receivedPoints } from '../../../link/channel.js';
import { designChannel } from '../../../link/design.js';
import { minPointDistance } from '../../../link/points/metric.js';
import type { RigInfo } from '../../../rig/rig.js';
import { calibrationOf } from '../../calibration/calibrate.js';
import { asymmetry, equalisedAsymmetry } from '../../flaws/asymmetry.js';
import { FLAWS, stagesOf } from '../../flaws/list.js';
import type { Calibration } from '../../model/calibration.js';
import type { Epoch } from '../../model/epoch.js';
import { type Frame, frameSlots } from '../../model/frame.js';
import { through, unbroken } from '../../model/isi.js';
import { amended, eachPhotodiode, inUse } from '../../model/photodiodes.js';
import { lightAt } from '../../model/predistortion.js';
import { columnOf, type Sweep } from '../../model/recording.js';
import type { RunSettings } from '../../model/settings.js';
import { predict } from '../../prediction/prediction.js';
import { idealChannel } from '../../receiver/link-model.js';
import { RECEIVER_VERSION } from '../../receiver/receiver.js';
import { Scoreboard } from '../../scoring/scoreboard.js';
import type { RunEvent } from '../run/events.js';
import { RECORDING_RULES, withRecordingFindings } from './advice.js';
import type { SentSymbols } from './alphabet.js';

/** A lab's own recording, at one sample a symbol. `sent.labels` has a label for each of them. */
export interface Recorded {
  info: RigInfo;
  sent: SentSymbols;
  samples: Uint16Array;
  train: number;
  /** By photodiode: what its FFE was designed to leave for the DFE. */
  postcursors: number[][];
}

// The baseline that the receiver starts from is the mean over so many of the last training symbols.
const LATEST_SYMBOLS = 128;
const FRAMES_PER_PROGRESS = 256;
// Beyond this, a BER says only that the symbols were not received.
const MOST_BER = 0.35;

/** The lowest level stands for darkness. */
function sweepOf({ info, sent, samples, train }: Recorded, codes: number[]): Sweep {
  const own = sent.labels.subarray(0, train).map((label) => codes[label]);
  return {
    leds: Uint8Array.from(own, Math.sign),
    codes: own,
    samples: samples.slice(0, train * (info.photodiodes ?? 1)),
    spans: Float64Array.of(0, 0),
    framesLost: 0,
  };
}

/** With no pilot to find it by, the offset must be the one at the end of the training, as the gains are. */
function atEnd(calibration: Calibration, sweep: Sweep, { maxCode }: RigInfo): Calibration {
  const all = eachPhotodiode(calibration);
  const drives = Float64Array.from(sweep.codes, (code) => code / maxCode);
  const offsets = all.map((own, n) => {
    const levels = new Map(
      [...new Set(drives)].map((drive) => [drive, own.gains[0] * lightAt(own, 1, drive)]),
    );
    const signal = through(
      stagesOf(own),
      unbroken(
        drives.map((drive) => levels.get(drive) ?? 0),
        Int32Array.from(sweep.leds),
        drives,
      ),
    );
    const samples = columnOf(sweep.samples, n, all.length);
    return own.inverted
      ? own.offset
      : mean(signal.map((level, i) => samples[i] - level).subarray(-LATEST_SYMBOLS));
  });
  return amended(calibration, (own) => ({
    offset: offsets[all.indexOf(own)] ?? offsets[inUse(calibration)[0]],
  }));
}

function epochOf(
  calibration: Calibration,
  { bits, intensities }: SentSymbols,
  codes: number[],
  maxCode: number,
): Epoch {
  const power = mean(intensities);
  const { channel, noise } = idealChannel(calibration);
  const even = designChannel({ scheme: 'pam', bits, power, channel, noise });
  const symbols = even.symbols.map((symbol) => ({ ...symbol, intensity: intensities[symbol.label] }));
  const minDistance = minPointDistance(receivedPoints(channel, symbols), noise);
  const codebook = { design: { ...even, symbols, minDistance, peakIntensity: 1 }, codes };
  const prediction = predict(codebook, { calibration, compensation: true, maxCode, feedback: true }, []);
  return { reason: 'start', calibration, pilotCodes: [], plans: [{ ...codebook, prediction }] };
}

/** Calibrates on the training symbols, and scores the rest as a run of one point whose frames have no pilots. */
export async function* analyseExperiment(
  recorded: Recorded,
  warnings: string[],
  signal?: AbortSignal,
): AsyncGenerator<RunEvent, void> {
  const { info, sent, samples, train } = recorded;
  const { slotSeconds, maxCode, photodiodes = 1 } = info;
  const { labels, bits } = sent;
  const codes = sent.intensities.map((intensity) => Math.round(intensity * maxCode));
  const sweep = sweepOf(recorded, codes);
  const missing = codes.length - new Set(sweep.codes).size;
  if (missing > 0)
    throw new InputError(
      `The ${train} training symbols lack ${missing} of the ${codes.length} levels. Train on more.`,
      'train',
    );
  // The front end has an FFE of its own.
  const flaws = FLAWS.map((flaw) => ({
    ...(flaw === asymmetry ? equalisedAsymmetry : flaw),
    condition: undefined,
  }));
  const calibration = withRecordingFindings(
    atEnd(calibrationOf(sweep, info, flaws, recorded.postcursors), sweep, info),
  );
  const epoch = epochOf(calibration, sent, codes, maxCode);
  const maxSymbols = labels.length - train;
  const settings: RunSettings = {
    bits,
    points: [{ scheme: 'pam', power: epoch.plans[0].design.power }],
    budget: 'transmit',
    peak: 1,
    minErrors: maxSymbols * bits,
    maxSymbols,
    seed: 0,
    compensation: true,
    adapt: false,
    calibrationSeconds: train * slotSeconds,
    pilots: 'none',
    scoring: 2,
    receiver: RECEIVER_VERSION,
  };
  const board = new Scoreboard(settings, info, epoch, RECORDING_RULES);
  const frames = function* (): Generator<Frame> {
    // The DFE leaves its first few symbols out, so it starts that far back.
    const [start, size] = [
      Math.max(0, train - (board.receiver.dfe?.blindSlots ?? 0)),
      frameSlots(slotSeconds),
    ];
    for (let first = start; first < labels.length; first += size) {
      const own = {
        labels: labels.subarray(first, first + size),
        samples: samples.slice(first * photodiodes, (first + size) * photodiodes),
      };
      yield {
        ...own,
        number: board.frames,
        point: 0,
        epoch: 0,
        spans: Float64Array.of(0, first * slotSeconds),
        framesLost: 0,
      };
    }
  };
  yield { type: 'started', settings, info, epoch, sweep };
  for (const message of [
    ...warnings,
    ...calibration.findings.map(({ message, remedy }) => `${message} ${remedy}`),
  ])
    yield { type: 'warning', message };
  const startMs = performance.now();
  const hopeless = (): InputError =>
    new InputError(
      `The recording holds the symbols, but too faintly to decode: the BER is over ${MOST_BER}. Check its range, and the link's bandwidth and SNR.`,
    );
  if (epoch.plans[0].prediction.ber > MOST_BER) throw hopeless();
  for (const frame of frames()) {
    board.score(frame);
    yield { type: 'frame', frame };
    const [{ symbols }] = board.points;
    if (board.frames % FRAMES_PER_PROGRESS > 0 && symbols < maxSymbols) continue;
    if (board.points[0].bitErrors > MOST_BER * symbols * bits) throw hopeless();
    const secondsLeft = ((performance.now() - startMs) / 1000) * (maxSymbols / symbols - 1);
    yield {
      type: 'progress',
      results: board.progress(),
      estimate: { fraction: symbols / maxSymbols, secondsLeft },
    };
    await nextTick();
    if (signal?.aborted) break;
  }
  const ending = signal?.aborted
    ? ({ status: 'interrupted', message: 'Stopped on request.' } as const)
    : ({ status: 'done' } as const);
  yield { type: 'ended', ...ending, results: board.results() };
}
