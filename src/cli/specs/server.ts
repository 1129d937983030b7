import { parseNumber } from '../../base/values.js';
import type { CommandSpec } from '../command.js';
import { FLAGS } from '../flags.js';

export const SERVER_COMMANDS: CommandSpec[] = [
  {
    usage: 'serve',
    summary: 'start the dashboard and the HTTP API',
    flags: [
      { usage: '--port <N>', help: 'TCP port; 0 picks a free one (default 8470)', parse: parseNumber },
      { usage: '--rigs <folder>', help: 'offer the rig files in this folder, beside the shipped rigs' },
      { usage: '--host <address>', help: 'listen here (default 127.0.0.1); any but loopback needs a token' },
      { usage: '--token <secret>', help: 'ask every client for this (default: $CABM_TOKEN)' },
      FLAGS.db,
    ],
    example: 'cabm serve --rigs my-rigs',
    load: () => import('../commands/serve.js'),
  },
];
