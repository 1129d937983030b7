import { access, constants, mkdir, stat } from 'node:fs/promises';
import { codeOf, InputError, messageOf } from '../base/errors.js';

const FIGURE_FILE = /\.(?:pdf|svg|png|eps|jpe?g|tiff?)$/i;
const DATA_FILE = /\.(?:csv|tsv|txt|json|html?|xlsx|npz|zip|cabm|db|ya?ml|tex|mat)$/i;
const SHOWS_RUNS = ['run', 'resume', 'show', 'compare'];

/** Whether --out has a file's extension, and no folder has that name already. */
export async function namesFile(out: string): Promise<boolean> {
  if (!FIGURE_FILE.test(out) && !DATA_FILE.test(out)) return false;
  return !(await stat(out).catch(() => undefined))?.isDirectory();
}

function wayToOneFile(command: string, out: string): string {
  if (command === 'paper') return /\.pdf$/i.test(out) ? ' For PDF files in it, add --format pdf.' : '';
  if (!SHOWS_RUNS.includes(command)) return '';
  if (!FIGURE_FILE.test(out)) return " For a run's results in one file, use cabm export ID.";
  return ` For one figure, use cabm figure ID --out ${/\.(?:pdf|svg)$/i.test(out) ? out : 'ber.pdf'}.`;
}

/** Refuses standard output or a file's name, given to a command that writes a folder of files. */
export async function checkOutFolder(command: string, out: string): Promise<void> {
  if (out === '-') {
    throw new InputError(
      `cabm ${command} writes files, so --out cannot be standard output. Name a folder, or use --json for the numbers.`,
    );
  }
  if (await namesFile(out)) {
    throw new InputError(
      `cabm ${command} cannot write ${out} as one file. Name a folder, or end this name with / to make it one.${wayToOneFile(command, out)}`,
    );
  }
}

/** Whether the command's file is to go to standard output. */
export function isStandardOutput(out: unknown, json: boolean): boolean {
  if (out === '-' && json)
    throw new InputError('--out - and --json both write to standard output. Keep one.');
  return out === '-';
}

/** Makes the folder that --out needs, before any long work whose results could not be kept. */
export async function prepareFolder(folder: string): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    await access(folder, constants.W_OK);
  } catch (error) {
    const inTheWay = ['EEXIST', 'ENOTDIR'].includes(codeOf(error) ?? '');
    const cause = inTheWay ? 'a file is in the way' : messageOf(error);
    throw new InputError(`Cannot write in the folder "${folder}": ${cause}. Choose another --out.`);
  }
}
