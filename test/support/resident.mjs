// Runs the built command again and again in one process, since loading it takes longer than most commands do.
import { tmpdir } from 'node:os';
import { pathToFileURL } from 'node:url';

const [main, endMark] = process.argv.slice(2);
let turn = 0;

process.on('message', async ({ cwd, args }) => {
  process.chdir(cwd);
  process.argv = [process.execPath, main, ...args];
  // A command is over when a process of its own would exit, so one that leaves a handle open still hangs.
  process.channel.unref();
  process.once('beforeExit', () => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.removeAllListeners(signal);
    for (const stream of [process.stdout, process.stderr])
      stream.removeAllListeners('error').write(`${endMark}${process.exitCode ?? 0}\n`);
    process.exitCode = undefined;
    process.chdir(tmpdir());
    if (process.connected) process.channel.ref();
  });
  await import(`${pathToFileURL(main)}?turn=${++turn}`);
});
