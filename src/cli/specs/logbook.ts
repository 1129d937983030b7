import { parseId, parseList, parseNumbers } from '../../base/values.js';
import type { CommandSpec } from '../command.js';
import { FLAGS } from '../flags.js';

export const LOGBOOK_COMMANDS: CommandSpec[] = [
  {
    usage: 'runs',
    summary: 'list runs, newest first',
    flags: [
      { usage: '--status <status>', help: 'only those running, done, interrupted or failed' },
      FLAGS.rig,
      { usage: '--scheme <S>', help: 'only those with this scheme' },
      { ...FLAGS.tag, help: 'only those with all these tags' },
      {
        usage: '--search <text>',
        help: 'only those with all these words in their id, name, note, rig or tags',
      },
      { usage: '--since <date>', help: 'only from this day on, such as 2026-01-31 (UTC)' },
      { usage: '--until <date>', help: 'only up to this day' },
      FLAGS.limit,
      FLAGS.db,
    ],
    example: 'cabm runs --status done --tag thesis',
    load: () => import('../commands/runs.js'),
  },
  {
    usage: 'show <id>',
    summary: "print a run's results and diagnosis",
    flags: [
      {
        usage: '--point <N>',
        help: 'only this point, with its constellation and confusion matrix',
        parse: parseId,
      },
      FLAGS.threshold,
      FLAGS.details,
      FLAGS.charts,
      FLAGS.db,
    ],
    example: 'cabm show 1 --point 5 --out charts',
    load: () => import('../commands/show.js'),
  },
  {
    usage: 'replay <id>',
    summary: 'decode the logged samples again, with the same or other receiver settings',
    flags: [
      {
        usage: '--detector <kind>',
        help: 'ml (maximum likelihood, the default), nearest (ignores that noise grows with light), or trained (learns offset, gains and noise from the pilots)',
      },
      { ...FLAGS.compensation, help: `${FLAGS.compensation.help} (default: as in the run)` },
      { ...FLAGS.calibration, help: `${FLAGS.calibration.help} in place of the run's own` },
      {
        usage: '--photodiodes <N,…>',
        help: 'use only the samples of these photodiodes',
        parse: parseNumbers,
      },
      { ...FLAGS.code, help: 'also give the BER under the convolutional code of this rate: 1/2, 2/3 or 3/4' },
      FLAGS.threshold,
      FLAGS.details,
      FLAGS.charts,
      FLAGS.db,
    ],
    example: 'cabm replay 1 --compensation off',
    load: () => import('../commands/replay.js'),
  },
  {
    usage: 'note <id>',
    summary: "set a run's name, note and tags",
    flags: [
      FLAGS.name,
      FLAGS.note,
      { ...FLAGS.tag, help: 'add these tags' },
      { usage: '--untag <T,…>', help: 'remove these tags', parse: parseList },
      FLAGS.db,
    ],
    example: 'cabm note 1 --note "Blinds closed" --tag thesis',
    load: () => import('../commands/note.js'),
  },
  {
    usage: 'delete <id...>',
    summary: 'remove runs and their samples for good, after asking',
    flags: [{ usage: '--yes', help: 'do not ask' }, FLAGS.db],
    example: 'cabm delete 3',
    load: () => import('../commands/delete.js'),
  },
  {
    usage: 'calibrations [id]',
    summary: 'compare calibrations over time, or print one',
    flags: [FLAGS.rig, { ...FLAGS.limit, help: `${FLAGS.limit.help} (default 100)` }, FLAGS.charts, FLAGS.db],
    example: 'cabm calibrations --rig lit-room --out charts',
    load: () => import('../commands/calibrations.js'),
  },
  {
    usage: 'sweeps [id]',
    summary: 'list sweeps, newest first, or print one',
    flags: [
      FLAGS.rig,
      { ...FLAGS.limit, help: `${FLAGS.limit.help} (default 100)` },
      FLAGS.threshold,
      { ...FLAGS.charts, help: "write the sweep's charts and CSV to this folder" },
      FLAGS.db,
    ],
    example: 'cabm sweeps 1 --out charts',
    load: () => import('../commands/sweeps.js'),
  },
];
