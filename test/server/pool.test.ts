import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Logbook } from '../../src/logbook/logbook.js';
import { Database } from '../../src/logbook/sqlite.js';
import { Pool } from '../../src/server/workers/pool.js';
import { scratch } from '../support/scratch.js';

test('a task that is abandoned gives up its place, even while it waits on a lock', async () => {
  const db = join(scratch(), 'cabm.db');
  new Logbook(db, 'write').close();
  const other = new Database(db).exec('BEGIN IMMEDIATE');
  const pool = new Pool({ db }, 1);
  onTestFinished(() => pool.close().then(() => void other.close()));
  await pool.run('listRuns', {});

  const client = new AbortController();
  const order: string[] = [];
  const stuck = pool.run('annotate', { id: 1 }, client.signal).catch(() => order.push('stuck'));
  const next = pool.run('listRuns', {}).then(() => order.push('next'));
  setTimeout(() => client.abort(), 100);
  await Promise.all([stuck, next]);
  expect(order).toEqual(['stuck', 'next']);
});
