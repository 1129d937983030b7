import { fileURLToPath } from 'node:url';

import { Database } from '../../dist/logbook/sqlite.js';

const SCRIPT = fileURLToPath(new URL('instruments.mjs', import.meta.url));

/** The text of a rig file whose command is instruments.mjs with these settings. */
export function waveformRig(settings = {}, waveform = {}, rest = {}) {
  const command = ['node', SCRIPT, JSON.stringify(settings)];
  const rates = { sendRate: 40e6, receiveRate: 62.5e6 };
  return JSON.stringify({
    driver: 'waveform',
    leds: 5,
    photodiodes: 2,
    slotUs: 0.1,
    waveform: { ...rates, command, ...waveform },
    ...rest,
  });
}

/** A logged point's intensities, with a row for each label. Points count from 1. */
export function tableOf(db, run, point, leds) {
  const connection = new Database(db, { readonly: true });
  const table = [];
  for (const { label, led, intensity } of connection
    .prepare('SELECT * FROM intensities WHERE run_id = ? AND point = ?')
    .all(run, point)) {
    table[label] ??= Array(leds).fill(0);
    table[label][led - 1] = intensity;
  }
  connection.close();
  return table;
}
