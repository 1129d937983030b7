import { describe } from 'vitest';
import { loadRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';
import { Optics } from '../../src/rig/optics/optics.js';
import { boardConfig, boardOnPty } from '../support/board.js';
import { rigContract } from './contract.js';

const { config } = await loadRig('emulated-uno');
const { config: four } = await loadRig('four-photodiodes');

rigContract('simulated', () => openRig({ ...config, driver: 'simulated' }));
rigContract('emulated', () => openRig(config));
rigContract('emulated with an MCP3201', () => openRig({ ...config, adc: 'mcp3201' }));
rigContract('serial, through a pseudo-terminal', async (context) => {
  return openRig((await boardOnPty(context, new Optics(config, 1))).config);
});

rigContract('the PWM board, through a pseudo-terminal', async (context) => {
  return openRig((await boardOnPty(context, new Optics(config, 1), { board: 'pwm' })).config);
});
rigContract('the PWM board, with four photodiodes', () =>
  openRig({ ...four, driver: 'emulated', board: 'pwm' }),
);
rigContract('waveform', async () => openRig((await loadRig('modelled-instruments')).config));

rigContract('simulated, with four photodiodes', () => openRig(four));
rigContract('emulated, with four photodiodes', () => openRig({ ...four, driver: 'emulated' }));
rigContract('serial, with four photodiodes', async (context) => {
  return openRig(
    (await boardOnPty(context, new Optics(four, 1), { leds: four.leds, photodiodes: 4 })).config,
  );
});

// CABM_TEST_PORT=COM3 CABM_TEST_LEDS=6 CABM_TEST_ADC=mcp3201 runs the suite on a real board.
const { CABM_TEST_PORT: port, CABM_TEST_LEDS: leds = '1', CABM_TEST_ADC: adc } = process.env;
const photodiodes = Number(process.env.CABM_TEST_PHOTODIODES ?? 1);
if (port) {
  describe(port, () => {
    const keys = {
      port,
      leds: Number(leds),
      photodiodes,
      adc: adc === 'mcp3201' ? adc : 'internal',
    } as const;
    rigContract('on a real board', () => openRig(boardConfig(keys)));
  });
}
