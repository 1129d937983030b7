import { lstatSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { openSerialRig } from '../../../src/rig/serial/driver.js';
import { boardConfig, randomSlots } from '../../support/board.js';
import { cabm, startCabm } from '../../support/cli.js';
import { emulate } from '../../support/emulate.js';
import { scratch } from '../../support/scratch.js';

describe('cabm emulate', () => {
  it('offers a board to one program after another, and removes its port at Ctrl-C', async (context) => {
    const { port, child, ended } = await emulate(context, '--port', "a port, with: 'marks'!!");
    for (const slotUs of [120, 200]) {
      const rig = await openSerialRig(boardConfig({ port, slotUs }));
      const { samples } = await rig.play({ leds: Uint8Array.of(0, 4), codes: Uint16Array.of(0, 4095) });
      await rig.close();
      expect(Math.abs(samples[0] - 40)).toBeLessThan(20);
      expect(Math.abs(samples[1] - 860)).toBeLessThan(20);
    }
    child.kill('SIGINT');
    const { code, stdout } = await ended;
    expect([code, JSON.parse(stdout)]).toEqual([0, { port, rig: 'emulated-uno', leds: 6, adc: 'internal' }]);
    expect(lstatSync(port, { throwIfNoEntry: false })).toBeUndefined();
  });

  // This needs a board in another process, which runs on while this one is blocked.
  it('costs a host no frame for blocking or idling past every deadline', async (context) => {
    const rig = await openSerialRig(boardConfig({ port: (await emulate(context)).port }));
    context.onTestFinished(() => rig.close());
    const first = rig.play(randomSlots(1024));
    const second = rig.play(randomSlots(4096));
    await first;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 4000);
    const { times, framesLost } = await second;
    expect(framesLost).toBe(0);
    expect(times[4095] - times[0]).toBeGreaterThan(1);
    await sleep(4000);
    expect((await rig.play(randomSlots(100))).framesLost).toBe(0);
  });

  it('leaves an existing file alone', async () => {
    const folder = scratch({ notes: 'mine' });
    const { code, stderr } = await cabm(folder, 'emulate', '--port', 'notes');
    expect([code, stderr]).toEqual([2, 'notes already exists. Remove it, or choose another --port.\n']);
    expect(readFileSync(join(folder, 'notes'), 'utf8')).toBe('mine');
  });

  it('refuses a rig with no optics', async () => {
    const { code, stderr } = await cabm(scratch(), 'emulate', 'uno');
    expect([code, stderr]).toEqual([2, expect.stringContaining('needs a rig with optics')]);
  });

  it('says how to install socat', async () => {
    const { code, stderr } = await startCabm(scratch(), ['emulate'], { PATH: scratch() }).ended;
    expect([code, stderr]).toEqual([1, expect.stringContaining('apt install socat')]);
  });
});
