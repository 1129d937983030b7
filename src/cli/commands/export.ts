import { join, parse } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../base/errors.js';
import { EXPORT_FORMATS, type ExportFormat, exportJob } from '../../lab/export.js';
import { formatCount } from '../../report/format.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { isStandardOutput } from '../out-folder.js';
import { watched } from '../progress.js';
import { parseIds } from '../run-ids.js';

const FORMATS = Object.keys(EXPORT_FORMATS) as ExportFormat[];
const flagsSchema = z.strictObject({ format: z.enum(FORMATS).optional(), out: z.string().min(1).optional() });

function formatOf(path = ''): ExportFormat {
  const extensions = FORMATS.map((format) => EXPORT_FORMATS[format].extension);
  // The last, because .samples.csv also ends in .csv.
  const found = extensions.findLastIndex((extension) => path.toLowerCase().endsWith(extension));
  if (found >= 0) return FORMATS[found];
  throw new InputError(
    `Give a --format (${FORMATS.join(', ')}), or an --out that ends in ${extensions.join(', ')}.`,
  );
}

export async function action(invocation: Invocation): Promise<Output> {
  const { args, flags, db, json } = invocation;
  const ids = parseIds(args);
  const which = ids.length > 1 ? 'runs' : 'run';
  const piped = isStandardOutput(flags.out, json);
  const { out, format = piped ? 'csv' : formatOf(out) } = checkFlags(flagsSchema, flags);
  const binary = piped && !/^text\/|json$/.test(EXPORT_FORMATS[format].mediaType);
  if (binary && !process.stdout.isTTY && process.platform === 'win32')
    console.error(
      `Warning: PowerShell's > and | take ${format} for text, and corrupt it. There, use --out FILE.`,
    );
  if (binary && process.stdout.isTTY)
    throw new InputError(`The format ${format} is not text. Send it to a pipe, or give --out a file.`);
  const { dir, name } = parse(db);
  const path = out ?? join(dir, `${name}-${which}-${ids.join('-')}${EXPORT_FORMATS[format].extension}`);
  const report = await watched(invocation, (job) => exportJob(ids, format, path, job));
  if (piped) return { json: report, text: '' };
  return {
    json: report,
    text: `Wrote ${which} ${ids.join(', ')} as ${format} to ${path}, ${formatCount(report.bytes)} bytes.`,
  };
}
