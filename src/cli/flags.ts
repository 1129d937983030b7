import { InputError } from '../base/errors.js';
import { parsePowers, parseWatts } from '../base/power.js';
import { parseId, parseList, parseNumber, parseSwitch } from '../base/values.js';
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
    help: 'bits per symbol (default: one more than the LEDs need)',
    parse: parseNumber,
  },
  scheme: {
    usage: '--scheme <S,…>',
    help: SCHEMES.join(', '),
    parse: parseList,
  },
  power: {
    usage: '--power <P,…>',
    help: 'mean intensity: 0.25, 25dBm or -6dBFS; a list, or a range such as -12:-4:2dBFS',
    parse: parsePowers,
  },
  noise: { usage: '--noise <σ²>', help: 'noise variance in darkness: 1e-5 or -104dBm', parse: parseWatts },
  varsigma: { usage: '--varsigma <ς>', help: 'signal-dependent noise (default 0)', parse: parseNumber },
  budget: { usage: '--budget <kind>', help: 'what precoding holds fixed: transmit (default) or received' },
  peak: { usage: '--peak <X>', help: 'greatest intensity of any symbol', parse: parseWatts },
  seed: { usage: '--seed <S>', help: 'seed of all that is random', parse: parseNumber },
  charts: { usage: '--out <folder>', help: 'write the charts to this folder' },
  threshold: {
    usage: '--threshold <rate>',
    help: 'the FEC threshold (default 3.8e-3)',
    parse: parseThreshold,
  },
  details: { usage: '--details', help: "also each point's SNR, EVM, GMI, kinds of error and light" },
  calibration: { usage: '--calibration <id>', help: 'use this logged calibration', parse: parseId },
  calibrationSeconds: {
    usage: '--calibration-seconds <T>',
    help: 'rig time for a calibration (default: 8 for six LEDs)',
    parse: parseNumber,
  },
  compensation: {
    usage: '--compensation <on|off>',
    help: 'allow for LED curves, room light, drift and slow settling',
    parse: parseSwitch,
  },
  name: { usage: '--name <text>', help: "the run's name" },
  note: { usage: '--note <text>', help: "the run's note" },
  tag: { usage: '--tag <T,…>', help: "the run's tags", parse: parseList },
  rig: { usage: '--rig <name>', help: 'only those made on this rig' },
  limit: { usage: '--limit <N>', help: 'only the latest N', parse: parseNumber },
  db: { usage: '--db <file>', help: 'the logbook (default: $CABM_DB, or cabm.db)' },
} satisfies Record<string, Flag>;
