import { join } from 'node:path';
import { runExperiment } from '../../src/bench/experiments/run/run.js';
import { runOptionsSchema } from '../../src/bench/model/settings.js';
import { setupOf } from '../../src/lab/job.js';
import { withLogbook } from '../../src/logbook/logbook.js';
import { Recorder } from '../../src/logbook/recorder.js';
import { readRun } from '../../src/logbook/runs.js';
import { parseRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';
import { scratch } from './scratch.js';

export const CHANNEL = [
  [700, 520, 260],
  [120, 380, 560],
  [0, 200, 90],
];
const OFFSETS = [40, 50, 60];
const SMALL = { scheme: ['cabm', 'optimal'], power: 0.1, maxSymbols: 900, calibrationSeconds: 0.5, seed: 1 };

const ownCalibration = (first, gains, n) => ({
  ...first,
  gains,
  offset: OFFSETS[n],
  sigma: 4 + n,
  uncertainty: { ...first.uncertainty, gains: gains.map((_, m) => n + m / 10) },
});

/** Logs a run of three photodiodes, with round numbers in its calibration. `edit` may change each event. Some slots are lost. */
export async function loggedSeveral({ db = join(scratch(), 'cabm.db'), edit = (event) => event } = {}) {
  const optics = { channel: CHANNEL, offset: OFFSETS };
  const rig = await openRig(
    await parseRig({ name: 'three', driver: 'simulated', leds: 3, photodiodes: 3, optics }),
  );
  /** Each slot that arrived, by its time to the nanosecond: its LED, its code and its three samples. */
  const played = new Map<string, number[]>();
  const play = async (slots) => {
    const { samples, times } = await rig.play(slots);
    times.fill(Number.NaN, 100, 110);
    for (const [i, time] of times.entries())
      played.set(time.toFixed(9), [slots.leds[i], slots.codes[i], ...samples.subarray(3 * i, 3 * i + 3)]);
    return { samples, times, framesLost: 1 };
  };
  const events = runExperiment({ info: rig.info, play, close: rig.close }, runOptionsSchema.parse(SMALL));
  const frames = [];
  return withLogbook(db, 'record', async (logbook) => {
    const recorder = new Recorder(logbook, setupOf(rig));
    for await (let event of events) {
      if (event.type === 'frame') frames.push(event.frame);
      else if (event.type === 'started') {
        const first = event.epoch.calibration;
        const photodiodes = CHANNEL.map((gains, n) => ownCalibration(first.photodiodes[n], gains, n));
        const calibration = { ...first, channel: CHANNEL, photodiodes };
        event = { ...event, epoch: { ...event.epoch, calibration } };
      }
      recorder.take(edit(event));
    }
    return { db, folder: join(db, '..'), run: readRun(logbook, recorder.id), frames, played };
  });
}
