// biome-ignore lint/style/noRestrictedImports: only its types, which both versions share.
import type BetterSqlite from 'better-sqlite3';
import { CabmError, messageOf } from '../base/errors.js';

export type Connection = BetterSqlite.Database;

// Version 13 comes ready built, but crashes before Node 22. Version 12 aborts in garbage collection if it
// was compiled for Node 24.19 or later.
const PACKAGES = [
  ...(Number.parseInt(process.versions.node, 10) >= 22 ? ['better-sqlite3-13'] : []),
  'better-sqlite3',
];

async function load(): Promise<typeof BetterSqlite> {
  const causes: string[] = [];
  for (const name of PACKAGES) {
    try {
      const loaded: typeof BetterSqlite = (await import(name)).default;
      // Version 12 loads its native part only here.
      new loaded(':memory:').close();
      return loaded;
    } catch (error) {
      causes.push(messageOf(error).split('\n')[0]);
    }
  }
  throw new CabmError(
    `SQLite did not load (${causes[0]}). Install cabm again, on Node 22 or later; Node 20 needs Python and a C++ compiler for it, and must let its install script run.`,
  );
}

export const Database: typeof BetterSqlite = await load();

/** Gives a function that prepares each statement once. */
export function statementsOf(db: Connection): (sql: string) => BetterSqlite.Statement {
  const statements = new Map<string, BetterSqlite.Statement>();
  return (sql) => {
    const statement = statements.get(sql) ?? db.prepare(sql);
    statements.set(sql, statement);
    return statement;
  };
}
