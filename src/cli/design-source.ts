import { withDesignsRead } from '../lab/designs.js';
import { printable } from '../report/table.js';

/** The flags, with the tables that --design names. */
export const readDesignFlags = (flags: Record<string, unknown>): Promise<Record<string, unknown>> =>
  withDesignsRead(flags, (reading) => console.error(printable(reading)));
