import { expect, it } from 'vitest';
import { randomSlots, rigOnBoard } from '../support/board.js';

const IMAGE = 'test/fixtures/firmware-1.0.0.hex';

it.for([{}, { adc: 'mcp3201' }] as const)(
  'firmware 1.0.0 still plays with one photodiode, given %j',
  async (keys) => {
    const { rig, light } = await rigOnBoard({ ...keys, photodiodes: 1 }, 0, IMAGE);
    const slots = randomSlots(500);
    const capture = await rig.play(slots);
    expect([capture.framesLost, ...light.wrong(slots, capture)]).toEqual([0]);
    expect(rig.info).toEqual({ ...(await rigOnBoard(keys)).rig.info, firmware: 'cabm 1.0.0' });
  },
);

it('firmware 1.0.0 must be flashed for more', async () => {
  await expect(rigOnBoard({ photodiodes: 2 }, 0, IMAGE)).rejects.toThrow(
    /firmware 1\.0\.0, which reads only one photodiode\. For 2, run: cabm flash --port /,
  );
});
