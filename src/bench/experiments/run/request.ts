/** What a run's options mean for a rig, before any light is sent. */

import { InputError } from '../../../base/errors.js';
import { tabulate } from '../../../base/numbers.js';
import { ownDesignOf } from '../../../link/choices.js';
import { bitsFor, maxPower } from '../../../link/design.js';
import { checkPower } from '../../../link/design-checks.js';
import { liveLeds } from '../../../link/mapping.js';
import { ofChosen, ruleOf, type Scheme, schemesOf, USUAL_ACTIVE } from '../../../link/schemes.js';
import type { RigInfo } from '../../../rig/rig.js';
import type { Calibration } from '../../model/calibration.js';
import type { LiveChoices, RunOptions } from '../../model/settings.js';
import { idealChannel } from '../../receiver/link-model.js';

type Asked = LiveChoices & Pick<RunOptions, 'bits'>;

const ONE_SINK = 'The reference board has one current sink for all its LEDs.';
const ONE_AT_A_TIME: Record<string, string> = {
  serial: `${ONE_SINK} Use the PWM board, or a simulated rig.`,
  emulated: `${ONE_SINK} Set board: pwm in the rig file, or use a simulated rig.`,
  waveform: 'Its layout is selector. A generator with a channel for each LED can use layout: leds.',
};

/** K, for LEDs of these strengths. */
export const bitsOf = (options: Asked, gains: number[]): number =>
  options.bits ?? bitsFor([], gains, options);

/** The same, with each function's table made for this calibration. */
export function withTables<Some extends Asked>(options: Some, calibration: Calibration): Some {
  const { design = [], leds } = options;
  if (!design.some(({ make }) => make) || liveLeds(calibration.gains).length === 0) return options;
  const { channel, noise } = idealChannel(calibration);
  const bits = options.bits ?? bitsFor([], calibration.gains, { leds });
  const chosen = channel.map((row) => ofChosen(row, options));
  return {
    ...options,
    design: design.map((own) =>
      own.make
        ? { ...ownDesignOf(own.name, own.make(structuredClone(chosen), { bits, noise })), make: own.make }
        : own,
    ),
  };
}

/** The options without their functions, which have no tables before the first calibration. */
export function tabledOnly(options: RunOptions): [schemes: Scheme[], RunOptions] {
  const design = options.design?.filter(({ make }) => !make);
  const schemes = schemesOf(options).filter(
    (scheme) => !options.design?.some(({ name, make }) => make && name === scheme),
  );
  return [schemes, { ...options, design: design?.length ? design : undefined }];
}

/** Whether any of these schemes may light several LEDs at once. Refuses those that the rig cannot play. */
export function lightsSeveral(
  schemes: Scheme[],
  options: Asked,
  info: RigInfo,
  gains: number[] = tabulate(info.leds, () => 1),
): boolean {
  const sizes = [
    liveLeds(ofChosen(gains, options)).length,
    bitsOf(options, gains),
    options.active ?? USUAL_ACTIVE,
  ] as const;
  const several = schemes.find(
    (scheme) => (ruleOf({ ...options, scheme }, info.leds).mostLit?.(...sizes) ?? 1) > 1,
  );
  if (several === undefined || info.simultaneous) return several !== undefined;
  const why = ONE_AT_A_TIME[info.driver] ?? 'A rig that can light several says so with info.simultaneous.';
  throw new InputError(
    `${several} lights several LEDs at once, and ${info.name} lights one at a time. ${why}`,
    'scheme',
  );
}

/** Refuses what no calibration could make right. Says whether the calibration must light LEDs together. */
export function checkRequest(given: RunOptions, info: RigInfo): boolean {
  if (given.adapt && given.pilots === 'matched')
    throw new InputError(
      'Adapting needs full pilots, since dim ones show a move too late. Leave out --pilots matched.',
      'pilots',
    );
  const [schemes, options] = tabledOnly(given);
  const gains = tabulate(info.leds, () => 1);
  for (const { name: scheme } of options.design ?? []) {
    const greatest = maxPower({ ...options, scheme, gains, bits: bitsOf(options, gains) });
    for (const power of options.power ?? []) checkPower({ power, scheme }, greatest, options.peak);
  }
  return lightsSeveral(schemes, options, info) || Boolean(given.design?.some(({ make }) => make));
}
