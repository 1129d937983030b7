import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fecCrossings } from '../../src/bench/scoring/measures/threshold.js';
import { berChart } from '../../src/report/ber-charts.js';
import { cabm, cabmJson } from '../support/cli.js';
import { loggedRun } from '../support/logged.js';
import { scratch } from '../support/scratch.js';

const CURVES = { power: [0.05, 0.1, 0.14, 0.2, 0.28, 0.4, 0.56], maxSymbols: 10_000, calibrationSeconds: 2 };

test('a run ends with its gains at the threshold, as compare finds them, and show prints one point', async () => {
  const { folder, run } = await loggedRun(CURVES);
  const { stdout } = await cabm(folder, 'show', '1', '--threshold', '5e-2', '--out', '.');
  const [, optimal] = (await cabmJson(folder, 'compare', '1', '--ber', '5e-2')).curves;
  expect(stdout.trimEnd().split('\n').slice(-7).join('\n')).toMatch(
    new RegExp(
      `^Power at the FEC threshold of 5e-2.*over fixed.*\noptimal .* ${optimal.gainDb.toFixed(2)} ± .*Verdict on the run: agrees`,
      's',
    ),
  );
  expect(readFileSync(join(folder, 'cabm-run-1-ber.svg'), 'utf8')).toContain('FEC threshold, 5×10⁻²');
  expect(stdout).not.toMatch(/LED errors|NGMI/);
  expect((await cabm(folder, 'show', '1', '--details')).stdout).toMatch(/NGMI.*LED errors/s);

  const point = (await cabm(folder, 'show', '1', '--point', '9')).stdout;
  expect(point.match(/^ *\d+ +(fixed|optimal)/gm)).toEqual(Array(3).fill('9  optimal'));
  expect(point).toContain(run.points[8].gmi.toFixed(3));

  const short = run.points.filter(({ scheme, power }) => scheme === 'optimal' || power < 0.15);
  expect(fecCrossings(short, 5e-2)).toMatchObject({
    reference: 'optimal',
    curves: [{ reach: 'above' }, { gainDb: 0, power: optimal.power }],
  });
});

test('a sound run whose intervals miss by chance has no diagnosis, and nothing to mend', async () => {
  const folder = scratch();
  const { points, diagnosis } = await cabmJson(folder, 'run', 'six-leds', '--seed', '13');
  const missing = points.filter(({ interval, simulatedInterval }) => interval[0] > simulatedInterval[1]);
  expect(missing.map(({ verdict }) => verdict)).toContain('agrees');
  expect(diagnosis.direction).toBe(null);
  expect((await cabm(folder, 'show', '1')).stdout).toMatch(/The run shows nothing to mend.\n$/);
});

test('a loss past the end of its scale is shown as a bound', async () => {
  const options = { scheme: 'optimal', power: 0.2, compensation: false, calibrationSeconds: 2 };
  const { folder, run } = await loggedRun(options, { optics: { offset: 500, highPassHz: 200 } });
  expect(run.losses[0]).toMatchObject({ flaw: 'coupling', untreatedDb: 24.5 });
  expect((await cabm(folder, 'show', '1')).stdout).toMatch(/Loss budget:\nflaw .*\ncoupling +24.5 or more /);
});

test('a faulty bench is told what to mend first', async () => {
  const options = { scheme: 'optimal', power: 0.2, compensation: false };
  const { folder } = await loggedRun(options, { optics: { curve: { bend: 0.2 } } });
  expect((await cabm(folder, 'show', '1')).stdout).toMatch(
    /optimal stays above it.\nWith the pilots.* 1.9 dB above the power stated.\n\nVerdict on the run: worse.\nMend first: nonlinearity.*Turn compensation on.\n$/,
  );
  const { code, stderr } = await cabm(folder, 'run', 'six-leds', '--threshold', '3.8');
  expect([code, stderr]).toEqual([2, expect.stringContaining('below 0.5')]);
});

test('a bench that agrees with its model, far from ideal, says so wherever its verdict is', async () => {
  const options = { scheme: 'optimal', power: 0.25, maxSymbols: 40_000, calibrationSeconds: 3 };
  const { folder, run } = await loggedRun(options, { optics: { offset: 100, pinkSigma: 6 } });
  const [{ measuredBer, idealBer }] = run.points;
  expect([run.verdict, run.timesIdeal]).toEqual(['agrees', measuredBer / idealBer]);
  expect((await cabm(folder, 'show', '1')).stdout).toMatch(
    /verdict +ideal BER\n.* agrees, [\d.]+× ideal .*once treated\nwander .*run: agrees, up to [\d.]+× ideal.*Mend first: wander, which still costs/s,
  );
  expect((await cabm(folder, 'runs')).stdout).toMatch(/agrees, up to [\d.]+× ideal/);
  expect(berChart(run).series.at(-1)).toMatchObject({ role: 'ideal', points: [{ y: idealBer }] });
});

test('a released run has its SNR and bit rate, and a replay adds its GMI and changes nothing else', async () => {
  const folder = scratch();
  copyFileSync('test/fixtures/logbook-schema-1.db', join(folder, 'cabm.db'));
  const [logged] = (await cabmJson(folder, 'show', '1')).points;
  const [replayed] = (await cabmJson(folder, 'replay', '1')).points;
  const { snrDb, netBitRate, information } = logged;
  expect([logged.gmi, snrDb > 0, netBitRate > 0]).toEqual([null, true, true]);
  expect(replayed).toMatchObject({ snrDb, netBitRate, information, evm: expect.any(Number) });
  expect(replayed.gmi).toBeCloseTo(replayed.simulatedGmi, 0);
  expect((await cabm(folder, 'show', '1', '--details')).stdout).toContain('cabm replay 1 --details');
});
