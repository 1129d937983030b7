import { once } from 'node:events';
import { z } from 'zod';
import { CabmError } from '../../base/errors.js';
import { openVirtualPort } from '../../rig/emulated/virtual-port.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { loadRigAloud } from '../load-rig.js';

const flagSchema = z.object({ port: z.string().min(1).optional(), seed: z.int().default(1) });

export async function action({ args, flags, json, interruption }: Invocation): Promise<Output> {
  const config = await loadRigAloud(args[0] ?? 'emulated-uno');
  const options = checkFlags(flagSchema, flags);
  const signal = interruption();
  const port = await openVirtualPort(config, options);
  const { name, leds, adc, photodiodes } = config;
  // A script needs the port while it is there, so this is printed now and nothing at the end.
  console.log(json ? JSON.stringify({ port: port.path, rig: name, leds, adc, photodiodes }) : port.path);
  console.error(
    `Emulating ${name} until Ctrl-C. In a rig file: driver: serial, port: ${port.path}, leds: ${leds}, adc: ${adc}${photodiodes ? `, photodiodes: ${photodiodes}` : ''}`,
  );
  if (!signal.aborted) await Promise.race([once(signal, 'abort'), port.ended]);
  await port.close();
  if (!signal.aborted)
    throw new CabmError(`${port.path} has gone, because socat ended. Run cabm emulate again.`);
  return { json: undefined, text: '' };
}
