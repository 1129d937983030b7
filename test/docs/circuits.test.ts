import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, type TestContext, test } from 'vitest';
import { packagePath } from '../../src/base/package.js';
import { FilteredPwm } from '../../src/rig/emulated/pwm-filter.js';
import { FIRMATA_SETTLE_US } from '../../src/rig/firmata/settings.js';
import { needTool } from '../support/tools.js';

const cwd = packagePath('docs/circuits');
const GUIDE = readFileSync(packagePath('docs/building-a-rig.md'), 'utf8').replace(/ +/g, ' ');

/** Runs a netlist, and gives every value that it printed under a name. */
function simulate(context: TestContext, netlist: string) {
  const output = execFileSync(needTool(context, 'ngspice'), ['-b', netlist], {
    cwd,
    encoding: 'utf8',
    stdio: 'pipe',
  });
  return (name: string) =>
    [...output.matchAll(new RegExp(`^${name} *= *(\\S+)`, 'gm'))].map(([, value]) => +value);
}

test('both loops of the reference board have 60° of phase margin', (context) => {
  const values = simulate(context, 'reference-stability.cir');
  const [sink, [amplifier]] = [values('sink_margin_deg'), values('amplifier_margin_deg')];
  expect(sink).toHaveLength(3);
  expect(Math.min(...sink, amplifier)).toBeGreaterThan(60);
  expect(GUIDE).toContain(`| ${Math.min(...sink).toFixed(0)}° to ${Math.max(...sink).toFixed(0)}° |`);
  expect(GUIDE).toContain(`| ${amplifier.toFixed(0)}° |`);
});

test('the reference board settles before the earliest sample', (context) => {
  const values = simulate(context, 'reference-settling.cir');
  // 160 mV in the dark, and 470 kΩ on 450 nA per mA of the 19.9 mA that the sink is asked for.
  const volts = [1, 0.01, 1, 0, 0.01, 0, 0.01, 1, 1, 0].map((drive) => expect.closeTo(0.16 + 4.2 * drive, 1));
  expect(values('final_volts')).toEqual(volts);
  const worst = Math.max(...values('settling_us'));
  expect(values('settling_us')).toHaveLength(10);
  // The firmware's earliest sample, jitter included.
  expect(worst).toBeLessThan(25);
  expect(GUIDE).toContain(`| ${worst.toFixed(0)} µs |`);
  expect(GUIDE).toContain(`| ${values('peak_ma')[0].toFixed(0)} mA |`);
});

test('a reversed photodiode reads as usual in darkness, and falls to 0 with light', (context) => {
  const values = simulate(context, 'reversed-photodiode.cir');
  const near = (...volts: number[]) => volts.map((value) => expect.closeTo(value, 1));
  expect(values('right_volts')).toEqual(near(0.16, 0.25, 0.63));
  expect(values('reversed_volts')).toEqual(near(0.16, 0.07, 0));
});

test("the Firmata board's filter leaves what the guide says at the default settling time", (context) => {
  const values = simulate(context, 'firmata-filter.cir');
  const pwmPeriodUs = 2040;
  expect(readFileSync(`${cwd}/firmata-filter.cir`, 'utf8')).toContain(
    `time ge ${(FIRMATA_SETTLE_US - pwmPeriodUs) / 1000}m`,
  );
  for (const name of ['ripple_490_percent', 'ripple_977_percent', 'residual_percent']) {
    const [percent] = values(name);
    expect(percent).toBeLessThan(0.7);
    expect(GUIDE).toContain(`${percent.toFixed(2)}% |`);
  }
});

test("the PWM board's filter leaves what the guide says, and the emulator's filter is that circuit", (context) => {
  const values = simulate(context, 'pwm-filter.cir');
  const [[ripple], [residual], [risen], [settling]] = [
    'ripple_percent',
    'residual_percent',
    'risen_at_100_us',
    'settling_us',
  ].map(values);
  for (const text of [`±${ripple.toFixed(2)}%`, `${residual.toFixed(2)}%`, `${settling.toFixed(0)} µs`])
    expect(GUIDE).toContain(`| ${text} |`);
  const [step, half] = [1, 0.5].map((duty) => {
    const filtered = new FilteredPwm();
    filtered.change(duty, 0);
    return filtered;
  });
  const period = Array.from({ length: 160 }, (_, i) => half.at(900e-6 + i * 1e-7));
  expect(step.at(100e-6)).toBeCloseTo(risen, 2);
  expect((50 * (Math.max(...period) - Math.min(...period))) / ripple).toBeCloseTo(1, 0.7);
});
