// The PWM board's sketch with every LED lit: on emulated time, and then an Uno on the wall clock behind a pseudo-terminal.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { openRig } from '../dist/index.js';
import { allLit, mega, pwmRig, timing } from '../test/support/pwm.mjs';
import { figure } from './support/figure.mjs';

for (const [name, leds, arduino] of [
  ['Uno', 6],
  ['Mega', 6, mega()],
  ['Mega', 12, mega()],
]) {
  const { wrong, rate, jitterUs, settledUs } = await timing(await pwmRig({ leds }, arduino), 4000);
  if (wrong > 0) throw new Error(`The ${name} lost or mistook ${wrong} samples.`);
  figure(`${name}, ${leds} LEDs`, rate, 'slots/s', { atLeast: leds > 6 ? undefined : 2000 });
  figure('  jitter of the sample', jitterUs, 'µs peak to peak');
  figure('  least settling', settledUs, 'µs');
}

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const emulator = spawn(process.execPath, [MAIN, 'emulate', 'emulated-pwm', '--json']);
try {
  const { port } = JSON.parse((await once(emulator.stdout, 'data'))[0]);
  const rig = await openRig({ driver: 'serial', leds: 6, port });
  await rig.play(allLit(2000, 6));
  const [slots, startMs] = [allLit(20_000, 6), performance.now()];
  const { framesLost } = await rig.play(slots);
  figure(
    `Uno behind a pseudo-terminal, ${framesLost} frames lost`,
    20e6 / (performance.now() - startMs),
    'slots/s',
    { atLeast: 2000 },
  );
  await rig.close();
} finally {
  emulator.kill();
}
