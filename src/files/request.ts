/** What a user can say about a table, and how a message spells it back to them. */

/** A name or a number from 1. Several are a list, text parted by commas, or a range such as L1..L6. */
export type Selector = string | number | (string | number)[];

export interface TableOptions {
  column?: Selector;
  row?: Selector;
  /** The column of drive or time, or `even` where the rows are evenly spaced and no column says so. */
  xColumn?: string | number;
  /** Of time: ms, or a step such as 0.5ms. */
  unit?: string;
  sheet?: string | number;
  decimal?: 'point' | 'comma';
  encoding?: string;
}

export interface TableRequest extends TableOptions {
  path: string;
  /** The table itself or its bytes, where it is in no file. `path` is then only what messages call it. */
  text?: string | Uint8Array;
  /** Whether the options are flags of a command, or else keys of a rig file. */
  flags?: boolean;
  /** How many LEDs the rig has, which settles some doubts. */
  leds?: number;
}

/** Options as this user would type them. Each value must be safe to put between double quotes. */
export function spelt({ flags }: Pick<TableRequest, 'flags'>, options: TableOptions): string {
  const word = (text: string): string => (/^[\p{L}\p{M}\d_.,-]+$/u.test(text) ? text : `"${text}"`);
  return Object.entries(options)
    .map(([key, value]) => {
      const items = [value].flat().map(String);
      if (flags) return `--${key} ${word(items.join(','))}`;
      return `${key}: ${items.length > 1 ? `[${items.map(word).join(', ')}]` : word(items[0])}`;
    })
    .join(flags ? ' ' : ', ');
}

/** Whether a name means itself when typed bare, in a shell and in YAML. */
export const isPlainName = (name: string): boolean =>
  /^(?:\p{L}[\p{L}\p{M}\d_]{0,39}|0|[1-9]\d{0,8})$/u.test(name) && !/^(?:true|false|null)$/i.test(name);
