import { InputError } from '../../base/errors.js';
import { parsePowers } from '../../base/power.js';
import { parseNumber } from '../../base/values.js';
import type { CommandSpec, Flag } from '../command.js';
import { FIGURE_FORMAT, STYLE_FLAGS } from '../figure-flags.js';
import { CHOICE_FLAGS, FLAGS } from '../flags.js';
import { GAIN_SOURCES } from '../gain-flags.js';

function parseOnePower(text: string): number {
  const powers = parsePowers(text);
  if (powers.length > 1) throw new InputError('A design has one power. For several, use cabm simulate.');
  return powers[0];
}

const NOISE: Flag = { ...FLAGS.noise, help: `${FLAGS.noise.help} (the default)` };
const CHANNEL: Flag[] = [NOISE, FLAGS.varsigma, FLAGS.budget, FLAGS.peak];

export const LINK_COMMANDS: CommandSpec[] = [
  {
    usage: 'design',
    summary: 'map bits to LEDs and intensities; give the exact BER and information',
    flags: [
      ...GAIN_SOURCES,
      FLAGS.bits,
      { usage: '--scheme <S>', help: `${FLAGS.scheme.help} (default cabm)` },
      ...CHOICE_FLAGS,
      {
        usage: '--power <P>',
        help: 'mean optical power: 0.25, 25dBm or -6dBFS (default 1, or half of --peak)',
        parse: parseOnePower,
      },
      ...CHANNEL,
      { usage: '--out <file>', help: 'also write the design as a .csv table, for --design' },
    ],
    example: 'cabm design --gains 0.08,0.15,0.13,0.25,0.01,0.22 --bits 4 --scheme cabm --noise 1e-5',
    load: () => import('../commands/design.js'),
  },
  {
    usage: 'simulate',
    summary: 'count errors by Monte Carlo, beside the exact BER',
    flags: [
      ...GAIN_SOURCES,
      FLAGS.bits,
      { ...FLAGS.scheme, help: `${FLAGS.scheme.help} (default fixed,cabm,optimal)` },
      ...CHOICE_FLAGS,
      { ...FLAGS.power, help: `${FLAGS.power.help} (default: the useful range)` },
      ...CHANNEL,
      { usage: '--symbols <N>', help: 'symbols at each point (default 1e6)', parse: parseNumber },
      { ...FLAGS.seed, help: `${FLAGS.seed.help} (default 1)` },
      { usage: '--workers <W>', help: 'threads (default: one for each processor)', parse: parseNumber },
      { usage: '--out <file>', help: 'also write the chart (.svg, .pdf or .json) or the points (.csv)' },
      ...STYLE_FLAGS,
    ],
    example: 'cabm simulate --room paper-room --bits 5 --scheme cabm,optimal --power=26:46:2dBm',
    load: () => import('../commands/simulate.js'),
  },
  {
    usage: 'paper',
    summary: "redraw the paper's figures and check its claims, in its room or in yours",
    flags: [
      { usage: '--out <folder>', help: 'where to write the figures and their CSV files (default: paper)' },
      ...GAIN_SOURCES,
      NOISE,
      {
        usage: '--rooms <N>',
        help: 'random rooms for each number of LEDs (default 500)',
        parse: parseNumber,
      },
      { ...FLAGS.seed, help: 'seed of the random rooms (default 1)' },
      FIGURE_FORMAT,
      ...STYLE_FLAGS,
    ],
    example: 'cabm paper --out figures',
    load: () => import('../commands/paper.js'),
  },
];
