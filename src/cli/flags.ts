import { InputError } from '../base/errors.js';
import { parsePowers, parseWatts } from '../base/power.js';
import { parseId, parseList, parseNumber, parseNumbers, parseSwitch, parseWords } from '../base/values.js';
import { SCHEMES } from '../link/schemes.js';
import type { Flag } from './command.js';

function parseThreshold(text: string): number {
  const rate = parseNumber(text);
  if (!(rate > 0 && rate < 0.5)) throw new InputError('Give a BER above 0 and below 0.5, such as 3.8e-3.');
  return rate;
}

/** Flags that more than one command takes, defined once so that each means the same everywhere. */
export const FLAGS = {
  bits: {
    usage: '--bits <K>',
    help: 'bits per symbol (default: enough for two levels on every LED, such as 4 for six LEDs)',
    parse: parseNumber,
  },
  scheme: {
    usage: '--scheme <S,…>',
    help: SCHEMES.join(', '),
    parse: parseWords,
  },
  power: {
    usage: '--power <P,…>',
    help: 'mean optical power: 0.25, 25dBm or -6dBFS; a list, or a range such as -12:-4:2dBFS',
    parse: parsePowers,
  },
  noise: { usage: '--noise <σ²>', help: 'noise variance in darkness: 1e-5 or -104dBm', parse: parseWatts },
  varsigma: {
    usage: '--varsigma <ς>',
    help: 'growth of noise with light: the variance at level r is σ²(1 + ς²r) (default 0)',
    parse: parseNumber,
  },
  budget: {
    usage: '--budget <kind>',
    help: 'the mean light that precoding may not raise: transmit (as sent, the default) or received',
  },
  peak: { usage: '--peak <X>', help: 'greatest intensity of any symbol', parse: parseWatts },
  seed: { usage: '--seed <S>', help: 'seed of the random numbers', parse: parseNumber },
  charts: { usage: '--out <folder>', help: 'write the charts to this folder' },
  threshold: {
    usage: '--threshold <rate>',
    help: 'the FEC threshold: the BER at which schemes are compared (default 3.8e-3)',
    parse: parseThreshold,
  },
  details: {
    usage: '--details',
    help: "also print each point's SNR, EVM, GMI, kinds of error, and mean and peak light",
  },
  calibration: { usage: '--calibration <id>', help: 'use this logged calibration', parse: parseId },
  calibrationSeconds: {
    usage: '--calibration-seconds <T>',
    help: 'rig time for a calibration (default: 8 for six LEDs)',
    parse: parseNumber,
  },
  compensation: {
    usage: '--compensation <on|off>',
    help: 'whether to treat the flaws that the calibration found, such as flicker and drift',
    parse: parseSwitch,
  },
  code: { usage: '--code <rate>', help: 'the rate of the convolutional code: 1/2, 2/3 or 3/4' },
  name: { usage: '--name <text>', help: "the run's name" },
  note: { usage: '--note <text>', help: "the run's note" },
  tag: { usage: '--tag <T,…>', help: "the run's tags", parse: parseList },
  rig: { usage: '--rig <name>', help: 'only those made on this rig' },
  limit: { usage: '--limit <N>', help: 'only the latest N', parse: parseNumber },
  db: { usage: '--db <file>', help: 'the logbook (default: $CABM_DB, or cabm.db)' },
} satisfies Record<string, Flag>;

/** What goes with --scheme wherever a link is designed. */
export const CHOICE_FLAGS: Flag[] = [
  {
    usage: '--design <file>',
    help: 'a table of your own scheme, which takes the name of the file; may be repeated',
    repeats: true,
  },
  { usage: '--leds <N,…>', help: 'design for these LEDs only', parse: parseNumbers },
  { usage: '--active <A>', help: 'how many LEDs gsm lights together (default 2)', parse: parseNumber },
];

/** For choosing among a run's curves, whose names may be a user's own and hold spaces. */
export const LOGGED_SCHEMES: Flag = {
  ...FLAGS.scheme,
  parse: (text) =>
    text.includes(',') || !parseWords(text).some((word) => SCHEMES.some((scheme) => scheme === word))
      ? parseList(text)
      : parseWords(text),
};
