import { fork, spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

/** Starts the built command in a folder, as a process of its own. `ended` gives its exit code and output. */
export function startCabm(cwd: string, args: string[], env = {}) {
  const child = spawn(process.execPath, [MAIN, ...args], {
    cwd,
    env: { ...process.env, CABM_DB: '', ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  const ended = new Promise<{ code: number | null; stdout: string; stderr: string }>((resolve) => {
    child.on('close', (code) => resolve({ code, ...output }));
  });
  return { child, output, ended };
}

const END_MARK = '<the command ended with>';
const idle = [];

function resident() {
  const script = fileURLToPath(new URL('resident.mjs', import.meta.url));
  const env = { ...process.env, CABM_DB: '' };
  return fork(script, [MAIN, END_MARK], { env, silent: true, execArgv: [] });
}

/** All that a stream carries up to the mark, and the exit code after it. Without a mark, the process has died. */
function untilMark(stream) {
  return new Promise<[string, string?]>((resolve) => {
    let text = '';
    const finish = () => {
      stream.off('data', take).off('end', finish);
      resolve(text.split(END_MARK));
    };
    const take = (more) => {
      text += more;
      if (text.endsWith('\n') && text.slice(-END_MARK.length - 5).includes(END_MARK)) finish();
    };
    stream.setEncoding('utf8').on('data', take).on('end', finish);
  });
}

/** Runs the built command to its end, in a process that may have run others before it. */
export async function cabm(cwd: string, ...args: string[]) {
  const child = idle.pop() ?? resident();
  child.send({ cwd, args });
  const [[stdout, code], [stderr]] = await Promise.all([child.stdout, child.stderr].map(untilMark));
  if (code === undefined) throw new Error(`cabm ${args.join(' ')} crashed: ${stderr}`);
  if (idle.length < 2) idle.push(child);
  else child.disconnect();
  return { code: Number(code), stdout, stderr };
}

/** Runs a command that must succeed, with --json, and gives its value. */
export async function cabmJson(cwd: string, ...args: string[]) {
  const { code, stdout, stderr } = await cabm(cwd, ...args, '--json');
  if (code !== 0) throw new Error(`cabm ${args.join(' ')} ended with ${code}: ${stderr}`);
  return JSON.parse(stdout);
}
