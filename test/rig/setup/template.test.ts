import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packagePath } from '../../../src/base/package.js';
import { loadRig, roomOf } from '../../../src/rig/load/load.js';
import { initRig, initSchema, rigJsonSchema } from '../../../src/rig/setup/template.js';
import { cabm, cabmJson } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';

test('the shipped schema is current (to renew it: npx vitest run template --update)', async () => {
  await expect(rigJsonSchema()).toMatchFileSnapshot(packagePath('rigs/rig.schema.json'));
  expect(JSON.parse(rigJsonSchema())).toMatchObject({
    required: ['driver', 'leds'],
    additionalProperties: false,
  });
});

test.for(['simulated', 'emulated', 'serial', 'firmata'])(
  'a new %s rig loads, with or without its options',
  async (driver) => {
    const port = ['serial', 'firmata'].includes(driver) ? 'a: #b\\\n"c' : undefined;
    for (const [leds, room] of [1, 6, 64].flatMap((leds) => [
      [leds, false],
      [leds, true],
    ])) {
      const file = join(scratch(), '1e3.yaml');
      await initRig(file, initSchema.parse({ driver, leds, port, room }));
      const { config, text } = await loadRig(file);
      expect([config.name, config.driver, config.leds, config.port]).toEqual(['1e3', driver, leds, port]);
      expect(roomOf(config)?.leds.length).toBe(room ? leds : undefined);
      writeFileSync(file, text.replace(/^( *)# (?=\w+: )/gm, '$1'));
      expect((await loadRig(file)).config.settleUs).toBeGreaterThan(0);
    }
  },
);

test('cabm init writes a rig that passes cabm doctor, and replaces it only when told to', async () => {
  const folder = scratch();
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  expect(await cabmJson(folder, 'init')).toMatchObject({ file: 'rig.yaml', driver: 'simulated' });
  expect(read('rig.schema.json')).toBe(rigJsonSchema());
  expect((await cabmJson(folder, 'doctor', 'rig.yaml')).ok).toBe(true);

  const before = read('rig.yaml');
  expect(await cabm(folder, 'init', '--port', 'COM3')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--force'),
  });
  expect(read('rig.yaml')).toBe(before);
  expect(await cabmJson(folder, 'init', '--port', 'COM3', '--force')).toMatchObject({
    driver: 'serial',
    port: 'COM3',
  });
});

test('the example room gives the example gains, and passes doctor', async () => {
  const folder = scratch();
  const shares = async (file: string, ...flags: string[]) => {
    await cabmJson(folder, 'init', file, '--leds', '5', ...flags);
    const { gains } = await cabmJson(folder, 'calibrate', file, '--seed', '1', '--calibration-seconds', '1');
    return gains.map((gain) => gain / Math.max(...gains));
  };
  const listed = await shares('gains.yaml');
  expect(await shares('room.yaml', '--room')).toEqual(listed.map((share) => expect.closeTo(share, 1.7)));
  expect((await cabmJson(folder, 'doctor', 'room.yaml')).ok).toBe(true);
});

test('leaves a schema that is already there', async () => {
  const folder = scratch({ 'rig.schema.json': 'mine' });
  await initRig(join(folder, 'a.yml'), initSchema.parse({}));
  expect(readFileSync(join(folder, 'rig.schema.json'), 'utf8')).toBe('mine');
});

test.for([
  [['--leds', '65'], /--leds must be at most 64/],
  [['--driver', 'usb'], /--driver must be one of/],
  [['--driver', 'simulated', '--port', 'COM3'], /has no port/],
  [['none/rig.yaml'], /There is no folder none/],
  [['rig.json'], /End its name in .yaml/],
] as const)('cabm init refuses %j', async ([flags, message]) => {
  expect(await cabm(scratch(), 'init', ...flags)).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(message),
  });
});
