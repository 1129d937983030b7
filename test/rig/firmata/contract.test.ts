import { openFirmataRig } from '../../../src/rig/firmata/driver.js';
import { plugFirmata } from '../../support/firmata.js';
import { rigContract } from '../contract.js';

rigContract('StandardFirmata in an emulated Uno', async (context) => {
  const { config } = await plugFirmata(context, { sigma: 1 });
  return openFirmataRig(config);
});

rigContract('StandardFirmata with two photodiodes', async (context) => {
  const { config } = await plugFirmata(context, { sigma: 1 });
  return openFirmataRig({ ...config, leds: 2, photodiodes: 2 });
});
