// The GMI beside the model's on a clean rig, and whether the exported ratios mean what they say.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { softOutput } from '../dist/bench/experiments/soft-output.js';
import { bitRatios } from '../dist/bench/scoring/measures/soft-bits.js';
import { run } from '../dist/index.js';
import { withLogbook } from '../dist/logbook/logbook.js';
import { readHistory } from '../dist/logbook/runs.js';
import { figure, result } from './support/figure.mjs';

const EDGES = [1, 2, 3, 4, 6, 8, 12, Infinity];
const folder = mkdtempSync(join(tmpdir(), 'cabm-measures-'));
const db = join(folder, 'cabm.db');

/** For each band of |L|: the bits that are wrong, and how many their ratios foretell. */
function bands({ id, bits }) {
  return withLogbook(db, 'read', async (logbook) => {
    const counts = EDGES.map(() => ({ wrong: 0, due: 0 }));
    for (const frame of (await softOutput(readHistory(logbook, id))).frames()) {
      for (const [at, ratio] of bitRatios(frame, frame.channel, bits).entries()) {
        const sent = (frame.labels[Math.floor(at / bits)] >> (bits - 1 - (at % bits))) & 1;
        const band = counts[EDGES.findIndex((edge) => Math.abs(ratio) < edge)];
        band.wrong += Number(ratio < 0) ^ sent;
        band.due += 1 / (1 + Math.exp(Math.abs(ratio)));
      }
    }
    return counts;
  });
}

try {
  for (const rig of ['six-leds', 'lit-room', 'rough-bench']) {
    const report = await run(rig, { db, seed: 1, minErrors: 20_000 });
    const gap = Math.max(...report.points.map(({ gmi, simulatedGmi }) => Math.abs(gmi - simulatedGmi)));
    figure(`${rig}, GMI from the model's at worst`, gap, 'bit', rig === 'six-leds' ? { below: 0.03 } : {});
    const counts = await bands(report);
    result(
      `${rig}, wrong bits of those foretold, for |L| below ${EDGES.join(', ')}`,
      counts.map(({ wrong, due }) => `${wrong}/${due.toFixed(0)}`).join(' '),
      'within 15% and 3σ',
      counts.every(({ wrong, due }) => Math.abs(wrong - due) <= 1 + 0.15 * due + 3 * Math.sqrt(due)),
    );
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
