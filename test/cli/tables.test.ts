import { expect, test } from 'vitest';
import { encoded } from '../files/read.js';
import { cabm, cabmJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const PLACES = 'L1,L2,L3,x,y\n180,420,300,3.5,1.5\n190,400,310,3.5,1.7\n';
const words = (line: string) => line.split(' ');

test("a refusal's advice can be typed as it stands, and the command says what it read", async () => {
  const folder = scratch({ 'g.csv': PLACES });
  const refusal = await cabm(folder, ...words('design --gains-file g.csv'));
  const advice = refusal.stderr.trim().split('as in ')[1];
  const { stdout, stderr } = await cabm(folder, ...words(`design --gains-file g.csv --json ${advice}`));
  expect(JSON.parse(stdout).gains).toEqual([180, 420, 300]);
  expect(stderr).toBe(
    'g.csv: read 3 gains from row 1, columns L1, L2, L3; left out columns x, y and row 2.\n',
  );
});

test('a run says what it read, and keeps it', async () => {
  const rig = 'name: 实验台\ndriver: simulated\nleds: 3\noptics:\n  gains: { file: g.csv, row: 2 }\n';
  const folder = scratch({ 'g.csv': PLACES, 'desk.yaml': encoded(rig, 'gbk') });
  const line = 'g.csv, for optics.gains: read 3 gains from row 2';
  const run = await cabm(
    folder,
    ...words('run desk.yaml --scheme cabm --power 0.1 --max-symbols 500 --calibration-seconds 1 --json'),
  );
  expect(run.stderr).toContain(line);
  expect(JSON.parse(run.stdout)).toMatchObject({
    rig: '实验台',
    readings: [expect.stringContaining('assumed the encoding gbk'), expect.stringContaining(line)],
  });
  expect((await cabm(folder, 'show', '1')).stdout).toContain(line);
});

test('several columns are the channel that --channel gives', async () => {
  const folder = scratch({ 'g.csv': 'tx,rx1,rx2\n1,700,120\n2,520,380\n3,260,560\n' });
  const design = (line: string) => cabmJson(folder, ...words(`design --noise 900 ${line}`));
  const typed = await design('--channel 700,520,260;120,380,560');
  expect(typed.channel.join(';')).toBe('700,520,260;120,380,560');
  expect(await design('--gains-file g.csv --column rx1,rx2')).toEqual(typed);
  const ragged = await cabm(folder, ...words('simulate --channel 700,520,260;120,380'));
  expect([ragged.code, ragged.stderr.trim().split('\n')]).toEqual([
    2,
    [expect.stringMatching(/row 2.* 2 .* 3/i)],
  ]);
});

test("--room names the noise that it assumed, and the flags for the rig's own", async () => {
  const room = '{ leds: [[0.05,0.05,0.2],[0.15,0.05,0.2]], photodiode: [0.08,0.06,0] }';
  const folder = scratch({
    'desk.yaml': `driver: simulated\nleds: 2\noptics: { sigma: 2, varsigma: 0.1, room: ${room} }`,
  });
  const design = (line: string) => cabmJson(folder, ...words(`design --bits 5 --power 0.1 ${line}`));
  const { stdout, stderr } = await cabm(folder, ...words('design --room desk.yaml --json'));
  expect(stderr).toMatch(/−104 dBm, not the rig's sigma of 2 counts/);
  const { gains } = JSON.parse(stdout);
  const counts = gains.map((gain: number) => (0.8 * 1023 * gain) / Math.max(...gains));
  const own = await design(`--room desk.yaml ${stderr.trim().split('add ')[1]}`);
  const inCounts = await design(`--gains ${counts} --noise 4 --varsigma 0.1 --peak 1`);
  expect(own.ber / inCounts.ber).toBeCloseTo(1, 2);
});
