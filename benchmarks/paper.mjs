// The wall-clock time of `cabm paper`, with all its figures and random rooms.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { seconds } from './support/figure.mjs';
import { measuredCabm } from './support/measured-cabm.mjs';
import { timeFigure } from './support/yardstick.mjs';

const folder = mkdtempSync(join(tmpdir(), 'cabm-paper-'));
try {
  timeFigure(
    'cabm paper',
    seconds(() => measuredCabm('paper', '--out', folder)),
    60,
  );
} finally {
  rmSync(folder, { recursive: true, force: true });
}
