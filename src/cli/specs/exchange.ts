import { parseId, parseNumber, parseWords } from '../../base/values.js';
import type { CommandSpec } from '../command.js';
import { FIGURE_FORMAT, STYLE_FLAGS } from '../figure-flags.js';
import { FLAGS, LOGGED_SCHEMES } from '../flags.js';

export const EXCHANGE_COMMANDS: CommandSpec[] = [
  {
    usage: 'compare <id...>',
    summary: 'chart runs and schemes together, with their gains in dB at one BER',
    flags: [
      {
        usage: '--ber <rate>',
        help: 'the BER to compare at (default: a round one near 1e-3 that all the curves cross)',
        parse: parseNumber,
      },
      { ...LOGGED_SCHEMES, help: 'only these schemes; gains are over the first' },
      {
        usage: '--out <path>',
        help: 'write the chart to this folder, or as this .pdf, .svg or .json file; or the gains as this .csv or .tex table',
      },
      FIGURE_FORMAT,
      ...STYLE_FLAGS,
      FLAGS.db,
    ],
    example: 'cabm compare 1 2 --ber 1e-3 --scheme fixed,optimal',
    load: () => import('../commands/compare.js'),
  },
  {
    usage: 'figure [id...]',
    summary: 'draw runs on one chart, or any chart of a run, sweep or calibration, for a journal',
    flags: [
      { usage: '--out <file>', help: 'where to write: .pdf, .svg, or .json for Vega-Lite with its data' },
      { ...LOGGED_SCHEMES, help: 'only these schemes, in this order' },
      {
        usage: '--x <axis>',
        help: 'power (the default), emitted (with the pilots), snr (electrical) or ebn0',
      },
      { usage: '--y <axis>', help: 'ber (the default), ser, gmi, ngmi, information, evm or snr' },
      FLAGS.threshold,
      { usage: '--no-crossings', help: 'leave out the lines that drop from the threshold' },
      {
        usage: '--simulate <S,…>',
        help: "add these schemes' simulated curves, on the first run's calibration",
        parse: parseWords,
      },
      { ...FLAGS.code, help: 'add the BER under the convolutional code of this rate: 1/2, 2/3 or 3/4' },
      {
        usage: '--chart <name>',
        help: 'another chart, such as constellation, confusion, eye-after or curves; a wrong name lists them',
      },
      { usage: '--point <N>', help: 'the point of a close-up (default: the most telling)', parse: parseId },
      { usage: '--sweep <id>', help: 'draw this sweep, in place of a run', parse: parseId },
      { usage: '--calibration <id>', help: 'or this calibration', parse: parseId },
      {
        usage: '--legend <A,B,…>',
        help: 'a name for each curve, or for each run; write \\, for a comma',
        parse: (text) => text.split(/(?<!\\),/).map((name) => name.replaceAll('\\,', ',').trim()),
      },
      ...STYLE_FLAGS,
      FLAGS.db,
    ],
    example: 'cabm figure 1 2 --scheme cabm --x snr --legend "1 m,2 m" --width 88mm --out ber.pdf',
    load: () => import('../commands/figure.js'),
  },
  {
    usage: 'export <id...>',
    summary: "write a run's results, samples, report or archive to a file; or several runs' results as CSV",
    flags: [
      {
        usage: '--format <kind>',
        help: "csv, json, samples-csv, npz, mat, html, archive, or each bit's log-likelihood ratio as llr-csv, llr-npz or llr-mat (default: by --out's extension)",
      },
      {
        usage: '--out <file>',
        help: 'where to write, or - for standard output (default: beside the logbook)',
      },
      FLAGS.db,
    ],
    example: 'cabm export 1 --out report.html',
    load: () => import('../commands/export.js'),
  },
  {
    usage: 'import <archive>',
    summary: 'add the run in an archive to the logbook',
    flags: [FLAGS.db],
    example: 'cabm import cabm-run-1.cabm --db thesis.db',
    load: () => import('../commands/import.js'),
  },
];
