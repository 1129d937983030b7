import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { SerialPort } from 'serialport';
import { describe, expect, it, vi } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { Random } from '../../../src/base/random.js';
import { openSerialRig } from '../../../src/rig/serial/driver.js';
import { closePort, openPort, portError } from '../../../src/rig/serial/port.js';
import { frame } from '../../../src/rig/serial/protocol.js';
import { boardConfig, boardOnPty, randomSlots, TellTale } from '../../support/board.js';
import { startCabm } from '../../support/cli.js';
import { junk } from '../../support/mangle.js';
import { openPty } from '../../support/pty.js';
import { scratch } from '../../support/scratch.js';

describe('opening a serial rig', () => {
  it('outwaits a bootloader that is deaf for 2 s, and skips what is stale', async (context) => {
    const light = new TellTale();
    const { pty, board, config } = await boardOnPty(context, light);
    const receive = pty.onData;
    // The board's own clock may lag on a busy machine, so the bootloader runs on the host's.
    let bootMs: number | undefined;
    pty.onData = (bytes) => {
      if (bootMs === undefined) {
        bootMs = performance.now() + 2000;
        pty.write(Buffer.from(junk(new Random(1), 3000), 'latin1'));
        pty.write(`\n${frame('P', 1, '0000000000')}${frame('E', 2, 'N')}${frame('S', 1, '0'.repeat(40))}P01`);
        board.machine.receive(Buffer.from('P7Fhalf-a-line'));
      }
      if (performance.now() > bootMs) receive(bytes);
    };
    const rig = await openSerialRig(config);
    const slots = randomSlots(100);
    const capture = await rig.play(slots);
    await rig.close();
    expect([capture.framesLost, ...light.wrong(slots, capture)]).toEqual([0]);
    expect(rig.info).toMatchObject({ firmware: 'cabm 1.1.0', maxSample: 1023, slotSeconds: 120e-6 });
  });

  it('points to cabm flash for silence, other firmware and an older one, and frees the port', async (context) => {
    const cases = [
      ['', /did not answer in 4 s.*driver: firmata/],
      ['\xf9\x02\x05', /answers, but not as cabm's firmware does.*driver: firmata/],
      ['x'.repeat(100_000), /answers, but not as cabm's firmware does/],
      [frame('I', 0, ' cabm protocol=0 firmware=0.3.0 '), /older cabm firmware \(0\.3\.0, protocol 0\)/],
      [
        frame('I', 0, ' cabm protocol=2 firmware=2.0.0 window=8 '),
        /other cabm firmware \(2\.0\.0, protocol 2\)/,
      ],
    ] as const;
    await Promise.all(
      cases.map(async ([answer, message]) => {
        const pty = await openPty(context);
        pty.onData = () => pty.write(answer);
        const opening = openSerialRig(boardConfig({ port: pty.path }));
        await expect(opening).rejects.toThrow(message);
        await expect(opening).rejects.toThrow(`cabm flash --port ${pty.path}`);
        await closePort(await openPort(pty.path, 9600));
      }),
    );
  });

  it('blames a 16U2 bridge for lost frames, until the slots are slow enough for it', async (context) => {
    const { config, pty } = await boardOnPty(context, new TellTale());
    const list = vi.spyOn(SerialPort, 'list');
    context.onTestFinished(() => list.mockRestore());
    const advice = async (vendorId: string, productId: string, slotUs?: number) => {
      const other = { path: 'COM1', vendorId: '2341', productId: '0043' };
      list.mockResolvedValue([other, { path: realpathSync(pty.path), vendorId, productId }] as never);
      const rig = await openSerialRig({ ...config, slotUs });
      await rig.close();
      return rig.info.lossAdvice;
    };
    expect(await advice('2A03', '0043')).toMatch(/ATmega16U2.*slotUs: 256 .*CH340/);
    expect(await advice('2341', '0043', 256)).toBeUndefined();
    expect(await advice('1a86', '7523')).toBeUndefined();
  });

  it('names a locked port, and leaves its holder undisturbed', async (context) => {
    const { config } = await boardOnPty(context, new TellTale());
    const holder = await openSerialRig(config);
    const playing = holder.play(randomSlots(3000));
    await expect(openSerialRig(config)).rejects.toThrow(
      /in use by another program. Close the serial monitor/,
    );
    expect((await playing).framesLost).toBe(0);
    await holder.close();
    await (await openSerialRig(config)).close();
  });

  it.for([
    ['missing', /does not exist.*cabm ports/],
    ['file', /is not a serial port.*cabm ports/],
  ] as const)('calls a %s in place of a port bad input', async ([name, message]) => {
    const opening = openSerialRig(boardConfig({ port: join(scratch({ file: '' }), name) }));
    await expect(opening).rejects.toThrow(message);
    await expect(opening).rejects.toBeInstanceOf(InputError);
  });

  // The texts are those of serialport's native code. Root, as in CI, is never refused a port.
  it.for([
    ['Error: Permission denied, cannot open /dev/ttyACM0', /no permission.*usermod -aG dialout/],
    ['Error: Resource busy, cannot open /dev/cu.usbmodem1', /in use by another program/],
    ['Opening COM3: Access denied', /in use by another program/],
    ['Opening COM3: File not found', /does not exist/],
    ['Opening COM3: Unknown error code 31', /CH340.*version 3\.5/],
    ['Open (SetCommState): Unknown error code 31', /CH340.*version 3\.5/],
    ['Opening COM3: Unknown error code 121', /error code 121.*plug it in again/],
  ] as const)('words "%s"', ([text, message]) => {
    expect(portError('COM3', new Error(text)).message).toMatch(message);
  });

  it('names the mend when native code cannot load, while an emulated rig needs none', async () => {
    const folder = scratch({ 'desk.yaml': 'driver: serial\nport: none\nleds: 6\n' });
    const doctor = (rig: string) => startCabm(folder, ['doctor', rig], { NODE_OPTIONS: '--no-addons' }).ended;
    const [serial, emulated] = await Promise.all([doctor('desk.yaml'), doctor('emulated-uno')]);
    expect(serial.stdout + serial.stderr).toMatch(/serialport package did not load[\s\S]*npm rebuild/);
    expect([serial.code, emulated.code]).toEqual([1, 0]);
  });
});
