import { parseGrid, parsePositions, parseRanges } from '../../base/steps.js';
import { parseId, parseList, parseNumber } from '../../base/values.js';
import type { CommandSpec, Flag } from '../command.js';
import { CHOICE_FLAGS, FLAGS } from '../flags.js';
import { GAIN_SOURCES } from '../gain-flags.js';

const RUN_FLAGS: Flag[] = [
  FLAGS.bits,
  { ...FLAGS.scheme, help: `${FLAGS.scheme.help} (default fixed,cabm,optimal)` },
  ...CHOICE_FLAGS,
  {
    ...FLAGS.power,
    help: `${FLAGS.power.help} (default: from a BER of about 0.15 to the lowest that can be measured)`,
  },
  FLAGS.budget,
  FLAGS.peak,
  {
    usage: '--pilots <kind>',
    help: 'matched, so that the light over all slots is the power stated; or full (default: matched, and full with --adapt)',
  },
  {
    usage: '--min-errors <N>',
    help: 'end a point at this many bit errors (default 400)',
    parse: parseNumber,
  },
  {
    usage: '--max-symbols <N>',
    help: 'or at this many symbols (default 200000 on a simulated rig, at most 50000 on a board, and a share of six blocks on instruments)',
    parse: parseNumber,
  },
  { ...FLAGS.seed, help: `${FLAGS.seed.help} (default: a new one, which is logged)` },
  { ...FLAGS.compensation, help: `${FLAGS.compensation.help} (default on)` },
  { usage: '--adapt', help: 'calibrate and design again when the channel changes' },
  { ...FLAGS.calibration, help: `${FLAGS.calibration.help}, if it still holds` },
  FLAGS.calibrationSeconds,
  FLAGS.name,
  FLAGS.note,
  FLAGS.tag,
  FLAGS.charts,
  FLAGS.db,
  FLAGS.threshold,
  FLAGS.details,
];

/** What a flag of `run` means in a sweep, where that differs. */
const IN_A_SWEEP: Record<string, string> = {
  [FLAGS.scheme.usage]: `measure the BER of these schemes, and not only gains: ${FLAGS.scheme.help}`,
  [FLAGS.power.usage]:
    `${FLAGS.power.help} (default: the lowest whole dBFS at which a scheme is under a BER of 1e-3 at the first step)`,
  [FLAGS.calibration.usage]: `${FLAGS.calibration.help} at the first step, if it still holds`,
  [FLAGS.calibrationSeconds.usage]:
    'rig time for each calibration (default for six LEDs: 2, or 8 with --scheme)',
  [FLAGS.charts.usage]: 'write the charts and the CSV to this folder',
};

const IN_A_TRANSFER: Record<string, string> = {
  [FLAGS.scheme.usage]: `one of ${FLAGS.scheme.help} (default optimal)`,
  [FLAGS.power.usage]:
    'mean optical power: 0.25 or -6dBFS (default: the lowest whole dBFS that suits the code)',
  '--min-errors <N>': 'has no effect here',
  '--max-symbols <N>': 'give up after this many symbols',
};

export const BENCH_COMMANDS: CommandSpec[] = [
  {
    usage: 'run <rig>',
    summary: 'calibrate, design the link, and measure its BER beside the simulated BER',
    flags: RUN_FLAGS,
    example: 'cabm run six-leds --scheme cabm,optimal --power=-9:-4:1dBFS --min-errors 1000',
    load: () => import('../commands/run.js'),
  },
  {
    usage: 'send <rig> <file>',
    summary: 'carry a file over the light, with a code, and log that as a run',
    flags: [
      { usage: '--out <file>', help: 'where to write the copy' },
      { ...FLAGS.code, help: `${FLAGS.code.help} (default 1/2)` },
      ...RUN_FLAGS.filter((flag) => flag !== FLAGS.charts).map((flag) => ({
        ...flag,
        help: IN_A_TRANSFER[flag.usage] ?? flag.help,
      })),
    ],
    example: 'cabm send six-leds photo.jpg --out copy.jpg',
    load: () => import('../commands/send.js'),
  },
  {
    usage: 'analyse',
    alias: 'analyze',
    summary: "decode a lab's own recording against the symbols sent, and log it as a run",
    flags: [
      { usage: '--sent <file>', help: 'one value for each symbol: .mat, .npy, .npz, .wav or a table' },
      { usage: '--sent-column <name,…>', help: 'its array or column for each LED', parse: parseList },
      {
        ...CHOICE_FLAGS[0],
        help: 'the table of the scheme that was sent, which gives the symbols their labels',
      },
      { ...CHOICE_FLAGS[1], help: "the sent columns of that table's LEDs, if it has fewer" },
      { usage: '--received <file>', help: 'the recording, in any of those formats' },
      {
        usage: '--received-column <name,…>',
        help: 'its array or column for each photodiode',
        parse: parseList,
      },
      {
        usage: '--samples-per-symbol <X>',
        help: "nominal, and need not be whole (default: the file's sampling rate over --symbol-rate)",
        parse: parseNumber,
      },
      { usage: '--symbol-rate <R>', help: 'symbols a second', parse: parseNumber },
      {
        usage: '--train <N>',
        help: 'train on the first N symbols, and count the rest (default: a quarter, and at most 50000)',
        parse: parseNumber,
      },
      ...GAIN_SOURCES.filter(({ usage }) => /^--(?:decimal|encoding) /.test(usage)),
      FLAGS.name,
      FLAGS.note,
      FLAGS.tag,
      FLAGS.charts,
      FLAGS.db,
      FLAGS.threshold,
      FLAGS.details,
    ],
    example: 'cabm analyse --sent example --received example --symbol-rate 10e6',
    load: () => import('../commands/analyse.js'),
  },
  {
    usage: 'resume <id> [rig]',
    summary:
      'go on with an interrupted run, on its own rig unless a rig file is named, as it must be for a waveform rig',
    flags: [
      { usage: '--recalibrate', help: 'calibrate and design again; use it if the bench has changed' },
      FLAGS.threshold,
      FLAGS.details,
      FLAGS.charts,
      FLAGS.db,
    ],
    example: 'cabm resume 3',
    load: () => import('../commands/resume.js'),
  },
  {
    usage: 'calibrate <rig>',
    summary: 'measure gains, LED curves and noise, and name the flaws of the bench',
    flags: [FLAGS.calibrationSeconds, FLAGS.seed, FLAGS.charts, FLAGS.db],
    example: 'cabm calibrate lit-room',
    load: () => import('../commands/calibrate.js'),
  },
  {
    usage: 'sweep [rig]',
    summary: 'measure gains or BER at several places, or BER at several tilts or bit rates',
    flags: [
      {
        usage: '--positions <"x,y x,y,z …">',
        help: 'places for the photodiode, in metres (default: seven along x)',
        parse: parsePositions,
      },
      {
        usage: '--grid <X,Y[,Z]>',
        help: 'or a grid of places: FROM:TO:STEP or one number for each axis',
        parse: parseGrid,
      },
      { usage: '--places <file>', help: 'or a table of them, with columns x, y and perhaps z' },
      ...GAIN_SOURCES.filter(({ usage }) => /^--(?:sheet|decimal|encoding) /.test(usage)),
      {
        usage: '--slot-us <T,…>',
        help: 'or lengths of the slot, in microseconds: a list, or FROM:TO:STEP',
        parse: parseRanges,
      },
      {
        usage: '--tilt-deg <A,…>',
        help: "or the photodiode's tilts from straight up, in degrees: a list, or FROM:TO:STEP",
        parse: parseRanges,
      },
      {
        usage: '--azimuth-deg <A>',
        help: "the way that it tilts, from x towards y (default: the rig file's, or 0)",
        parse: parseNumber,
      },
      { usage: '--hold', help: "play the first run's design at every step" },
      { usage: '--ask', help: 'wait for Enter at each move, even on a rig that moves by itself' },
      {
        usage: '--resume <id>',
        help: 'go on with this sweep, on its own rig unless one is named',
        parse: parseId,
      },
      { usage: '--recalibrate', help: 'with --resume: calibrate again for the run that was cut short' },
      ...RUN_FLAGS.map((flag) => ({ ...flag, help: IN_A_SWEEP[flag.usage] ?? flag.help })),
    ],
    example: 'cabm sweep paper-room --scheme fixed,optimal --positions "1,2 2,2 3,2 4,2"',
    load: () => import('../commands/sweep.js'),
  },
];
