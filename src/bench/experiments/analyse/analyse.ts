import { setImmediate as nextTick } from 'node:timers/promises';
import { InputError } from '../../../base/errors.js';
import { mean, sum } from '../../../base/numbers.js';
import { designChannel } from '../../../link/design.js';
import type { Calibration } from '../../model/calibration.js';
import type { Epoch } from '../../model/epoch.js';
import { type Frame, frameSlots } from '../../model/frame.js';
import { codebookOf } from '../../model/predistortion.js';
import type { RunSettings } from '../../model/settings.js';
import { predict } from '../../prediction/prediction.js';
import { idealChannel } from '../../receiver/link-model.js';
import { RECEIVER_VERSION } from '../../receiver/receiver.js';
import { Scoreboard } from '../../scoring/scoreboard.js';
import type { RunEvent } from '../run/events.js';
import { RECORDING_RULES } from './advice.js';
import type { SentSymbols } from './alphabet.js';
import { type Recorded, trainedCalibration } from './training.js';

const FRAMES_PER_PROGRESS = 256;
// Beyond this, a BER says only that the symbols were not received.
const MOST_BER = 0.35;

function epochOf(calibration: Calibration, { bits, design }: SentSymbols, maxCode: number): Epoch {
  const power = mean(design.table.map(sum));
  const codebook = codebookOf(
    designChannel({ scheme: design.name, design: [design], bits, power, ...idealChannel(calibration) }),
    maxCode,
  );
  const prediction = predict(codebook, { calibration, compensation: true, maxCode, feedback: true }, []);
  return { reason: 'start', calibration, pilotCodes: [], plans: [{ ...codebook, prediction }] };
}

/** Calibrates on the training symbols, and scores the rest as a run of one point whose frames have no pilots. */
export async function* analyseExperiment(
  recorded: Recorded,
  warnings: string[],
  signal?: AbortSignal,
): AsyncGenerator<RunEvent, void> {
  const {
    info,
    sent,
    samples,
    trainings: [{ length: train }],
  } = recorded;
  const { slotSeconds, maxCode, photodiodes = 1 } = info;
  const { labels, bits } = sent;
  const missing = 2 ** bits - new Set(labels.subarray(0, train)).size;
  if (missing > 0)
    throw new InputError(
      `The ${train} training symbols lack ${missing} of the ${2 ** bits} levels. Train on more.`,
      'train',
    );
  const { calibration, sweep } = await trainedCalibration(recorded, signal);
  const epoch = epochOf(calibration, sent, maxCode);
  const maxSymbols = labels.length - train;
  const settings: RunSettings = {
    bits,
    points: [{ scheme: sent.design.name, power: epoch.plans[0].design.power }],
    design: [sent.design],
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
