import { parseNumber, parseNumbers } from '../../base/values.js';
import type { CommandSpec } from '../command.js';
import { FLAGS } from '../flags.js';

export const BENCH_COMMANDS: CommandSpec[] = [
  {
    usage: 'run <rig>',
    summary: 'calibrate, design the link, and measure its BER beside the simulated BER',
    flags: [
      FLAGS.bits,
      { ...FLAGS.scheme, help: `${FLAGS.scheme.help} (default fixed,cabm,optimal)` },
      { ...FLAGS.power, help: `${FLAGS.power.help} (default: the useful range)` },
      FLAGS.budget,
      FLAGS.peak,
      {
        usage: '--min-errors <N>',
        help: 'end a point at this many bit errors (default 400)',
        parse: parseNumber,
      },
      {
        usage: '--max-symbols <N>',
        help: "or at this many symbols (default: to suit the rig's rate)",
        parse: parseNumber,
      },
      { ...FLAGS.seed, help: `${FLAGS.seed.help} (default: drawn and logged)` },
      { ...FLAGS.compensation, help: `${FLAGS.compensation.help} (default on)` },
      { usage: '--adapt', help: 'measure and design again when the channel changes' },
      { ...FLAGS.calibration, help: `${FLAGS.calibration.help}, if it still holds` },
      FLAGS.calibrationSeconds,
      FLAGS.name,
      FLAGS.note,
      FLAGS.tag,
      FLAGS.charts,
      FLAGS.db,
    ],
    example: 'cabm run six-leds --scheme cabm,optimal --power=-9:-4:1dBFS --min-errors 1000',
    load: () => import('../commands/run.js'),
  },
  {
    usage: 'resume <id> [rig]',
    summary: 'go on with an interrupted run, on its own rig unless another file is named',
    flags: [
      { usage: '--recalibrate', help: 'measure and design again, in place of checking the calibration' },
      FLAGS.charts,
      FLAGS.db,
    ],
    example: 'cabm resume 3',
    load: () => import('../commands/resume.js'),
  },
  {
    usage: 'calibrate <rig>',
    summary: 'measure gains, output curves, noise, flicker and settling',
    flags: [FLAGS.calibrationSeconds, FLAGS.seed, FLAGS.charts, FLAGS.db],
    example: 'cabm calibrate lit-room',
    load: () => import('../commands/calibrate.js'),
  },
  {
    usage: 'sweep <rig>',
    summary: 'measure gains at several places, and fit the Lambertian order',
    flags: [
      {
        usage: '--positions <"x,y x,y,z …">',
        help: 'places for the photodiode, in metres (default: seven along x)',
        parse: (text: string): number[][] =>
          text
            .trim()
            .split(/\s*;\s*|(?<!,\s*)\s+(?!\s*,)/)
            .map(parseNumbers),
      },
      {
        ...FLAGS.calibrationSeconds,
        help: 'rig time for the calibration at each place (default: 2 for six LEDs)',
      },
      FLAGS.seed,
      FLAGS.charts,
      FLAGS.db,
    ],
    example: 'cabm sweep paper-room --positions "1,2 2,2 3,2 4,2"',
    load: () => import('../commands/sweep.js'),
  },
];
