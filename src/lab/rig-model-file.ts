import { InputError } from '../base/errors.js';
import { channelOfModel, type Input, inputsOf, type ModelRoom, type RigModel } from './rig-model.js';

const MOST_COUNTS = 4095;

/** JSON is YAML too, so no text can break out of its value. */
function flow(value: unknown): string {
  if (typeof value === 'number') return String(Number(value.toPrecision(12)));
  if (Array.isArray(value)) return `[${value.map(flow).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([key, item]) => `${key}: ${flow(item)}`)
    .join(', ')} }`;
}

const indented = (lines: string[]): string[] => lines.map((line) => `  ${line}`);
const list = (key: string, items: unknown[]): string[] => [
  `${key}:`,
  ...items.map((item) => `  - ${flow(item)}`),
];

function roomLines({ leds, aims, photodiodes, areaM2, semiAngleDeg, fovDeg }: ModelRoom): string[] {
  const [first, second] = photodiodes;
  return [
    '# Positions are [x, y, height], in metres.',
    ...list('leds', leds),
    ...(aims ? list('aims', aims) : []),
    ...(second || first.tiltDeg ? list('photodiodes', photodiodes) : [`photodiode: ${flow(first.position)}`]),
    ...Object.entries({ areaM2, semiAngleDeg, fovDeg }).map(([key, value]) => `${key}: ${flow(value)}`),
  ];
}

/** The file of a simulated rig with the model's gains and noise. Throws `InputError` if no rig could measure them. */
export function rigFileOf(model: RigModel, description: string): string {
  const { light, maxSample, step, correlation } = model;
  const [channel, inputs] = [channelOfModel(model), inputsOf(model)];
  if (!channel.flat().some((gain) => gain > 1))
    throw new InputError(
      'No LED gives more than one count, so a rig could measure nothing. Raise the gains.',
    );
  if (maxSample > MOST_COUNTS)
    throw new InputError(`This ADC reads up to ${maxSample}, and a simulated rig's only to ${MOST_COUNTS}.`);
  const each = (key: keyof Input): string => {
    const values = inputs.map((input) => input[key]);
    return flow(new Set(values).size > 1 ? values : values[0]);
  };
  const several = channel.length > 1;
  const gains = several ? list('channel', channel) : [`gains: ${flow(channel[0])}`];
  const optics = [
    ...(light.room
      ? ['room:', ...indented(roomLines(light.room)), `countsPerGain: ${flow(light.countsPerGain)}`]
      : gains),
    ...(['offset', 'sigma', 'varsigma'] as const).map((key) => `${key}: ${each(key)}`),
    ...(several && correlation > 0 ? [`correlation: ${flow(correlation)}`] : []),
    ...(inputs.some(({ ceiling }) => ceiling < maxSample + 1 - step)
      ? [`saturation: ${each('ceiling')}`]
      : []),
    ...(step > 1 ? [`adcBits: ${Math.round(Math.log2((maxSample + 1) / step))}`] : []),
  ];
  const lines = [
    `description: ${flow(description)}`,
    'driver: simulated',
    `leds: ${channel[0].length}`,
    ...(several ? [`photodiodes: ${channel.length}`] : []),
    ...(maxSample > 1023 ? ['adc: mcp3201'] : []),
    'optics:',
    ...indented(optics),
  ];
  return `${lines.join('\n')}\n`;
}
