import { Command, InvalidArgumentError, Option } from 'commander';
import { messageOf } from '../base/errors.js';
import { defaultLogbook } from '../base/logbook-path.js';
import { VERSION } from '../base/package.js';
import type { CommandSpec, Flag } from './command.js';
import { checkOutFolder } from './out-folder.js';
import { BENCH_COMMANDS } from './specs/bench.js';
import { EXCHANGE_COMMANDS } from './specs/exchange.js';
import { HARDWARE_COMMANDS } from './specs/hardware.js';
import { LINK_COMMANDS } from './specs/link.js';
import { LOGBOOK_COMMANDS } from './specs/logbook.js';
import { SERVER_COMMANDS } from './specs/server.js';

const GROUPS: Record<string, CommandSpec[]> = {
  'Measure:': [...BENCH_COMMANDS, ...SERVER_COMMANDS],
  'Read the logbook:': [...LOGBOOK_COMMANDS, ...EXCHANGE_COMMANDS],
  'Compute, with no rig:': LINK_COMMANDS,
  'Set up hardware:': HARDWARE_COMMANDS,
};

function option({ usage, help, parse, repeats }: Flag): Option {
  const result = new Option(usage, help);
  if (repeats) return result.argParser((text: string, before: string[] = []) => [...before, text]);
  if (!parse) return result;
  return result.argParser((text: string) => {
    try {
      return parse(text);
    } catch (error) {
      throw new InvalidArgumentError(messageOf(error));
    }
  });
}

/** The first signal asks the command to stop cleanly; a second ends the process at once. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(name, () => (controller.signal.aborted ? process.exit(130) : controller.abort()));
  }
  return controller.signal;
}

async function perform(spec: CommandSpec, command: Command): Promise<void> {
  const { json = false, db = defaultLogbook(), ...flags } = command.opts();
  if (flags.out !== undefined && spec.flags.some(({ usage }) => usage === '--out <folder>'))
    await checkOutFolder(command.name(), flags.out);
  const { action } = await spec.load();
  let signal: AbortSignal | undefined;
  const output = await action({
    args: command.args,
    flags,
    json,
    db,
    interruption: () => (signal ??= interruption()),
  });
  const text = json ? JSON.stringify(output.json) : output.text;
  if (text) process.stdout.write(`${text}\n`);
  process.exitCode = output.exitCode ?? 0;
}

export function createProgram(): Command {
  const program = new Command('cabm')
    .description('Testbed controller for spatial modulation in visible light communication.')
    .version(VERSION)
    .addHelpText('after', '\nExample:\n  cabm run six-leds')
    .exitOverride();
  for (const [heading, specs] of Object.entries(GROUPS)) {
    for (const spec of specs) {
      const command = program.command(spec.usage).description(spec.summary).helpGroup(heading);
      if (spec.alias) command.alias(spec.alias);
      for (const flag of spec.flags) command.addOption(option(flag));
      command
        .option('--json', 'print one JSON value')
        .addHelpText('after', `\nExample:\n  ${spec.example}`)
        .action(() => perform(spec, command));
    }
  }
  return program;
}
