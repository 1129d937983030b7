export interface Flag {
  /** As commander spells it, such as `--bits <K>`. */
  usage: string;
  help: string;
  /** Turns the text into the value that the JSON API would take. Throws `InputError`. */
  parse?: (text: string) => unknown;
  /** Whether it may be given again. Its value is then a list. */
  repeats?: boolean;
}

export interface Invocation {
  args: string[];
  /** The flags that were given, parsed, by camel-case name; without `--json` and `--db`. */
  flags: Record<string, unknown>;
  json: boolean;
  /** The logbook's path. */
  db: string;
  /** From the first call on, Ctrl-C aborts this signal instead of ending the process. */
  interruption(): AbortSignal;
}

/** What a command prints on standard output. */
export interface Output {
  json: unknown;
  text: string;
  exitCode?: number;
}

export type Action = (invocation: Invocation) => Promise<Output>;

/** All that `--help` needs. The action loads only when it runs, which keeps start-up quick. */
export interface CommandSpec {
  /** The name and arguments, such as `run <rig>`. */
  usage: string;
  alias?: string;
  summary: string;
  flags: Flag[];
  example: string;
  load(): Promise<{ action: Action }>;
}
