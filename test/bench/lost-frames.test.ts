import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { ReferenceBoard } from '../../src/rig/emulated/board.js';
import { emulatedCable } from '../../src/rig/emulated/cable.js';
import { loadRig } from '../../src/rig/load/load.js';
import { Optics } from '../../src/rig/optics/optics.js';
import { openBoardRig } from '../../src/rig/serial/board-rig.js';
import { runOnRig, virtualRig } from '../support/bench.js';
import { lossy } from '../support/lossy.js';

const RUN = { scheme: 'optimal', power: 0.13, minErrors: 1500, calibrationSeconds: 1, seed: 1 };

/** The real firmware behind a cable that damages an eighth of the frames each way. */
async function lossyBoard() {
  const { config } = await loadRig('emulated-uno');
  const cable = emulatedCable(new ReferenceBoard(config, new Optics(config, 1)));
  const random = new Random(1);
  let damaging = false;
  const damage = (text) =>
    text.replace(/.\r?\n/g, (end) => (damaging && random.below(15) < 2 ? `!${end.slice(1)}` : end));
  const open = async (events) => {
    const data = (bytes) => events.data(Buffer.from(damage(bytes.toString('latin1')), 'latin1'));
    const wire = await cable.open({ ...events, data });
    return { ...wire, write: (text) => wire.write(damage(text)) };
  };
  const rig = await openBoardRig({ ...cable, open }, config);
  damaging = true;
  return rig;
}

test.each([
  ['a wrapped rig', async () => lossy(await virtualRig())],
  ['the emulated board', lossyBoard],
])('with a quarter of the frames lost on %s, a run ends with the same BER', async (_, open) => {
  const [whole] = (await runOnRig(await virtualRig(), { ...RUN, minErrors: 20_000 })).points;
  const rig = await open();
  rig.info.lossAdvice = 'It is the bridge.';
  const run = await runOnRig(rig, { ...RUN, adapt: true });
  expect(run).toMatchObject({ status: 'done', verdict: 'agrees', outages: [] });
  expect(run.slotsLost / run.slots).toBeGreaterThan(0.2);
  expect(Math.abs(run.points[0].measuredBer / whole.measuredBer - 1)).toBeLessThan(0.08);
  expect(run.warnings).toEqual([expect.stringMatching(/lost in transport\. It is the bridge\.$/)]);
});
