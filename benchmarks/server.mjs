// The server on loopback: an emulated run under 50 subscribers, and the page of a 100-million-symbol run in chromium.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { parsePowers } from '../dist/base/power.js';
import { runJob, runRequestSchema } from '../dist/lab/run.js';
import { result } from './support/figure.mjs';
import { yardstick } from './support/yardstick.mjs';

const [SUBSCRIBERS, LOGGED_RUNS, WARM_SECONDS, LOAD_SECONDS, LONG_SYMBOLS] = [50, 100, 5, 20, 1e8];
const ENDLESS = 1e12;

const folder = mkdtempSync(join(tmpdir(), 'cabm-'));
const db = join(folder, 'cabm.db');
const logRun = (request) => runJob('six-leds', runRequestSchema.parse({ seed: 1, ...request }), { db });

function subscribe(url, stalled) {
  const { hostname, port, host } = new URL(url);
  const socket = connect(port, hostname).on('error', () => {});
  socket.write(`GET /api/events HTTP/1.1\r\nHost: ${host}\r\n\r\n`);
  return stalled ? socket.pause() : socket.resume();
}

async function underLoad(server, url) {
  const post = async (path, body = {}) => {
    const options = {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    };
    const answer = await (await fetch(`${url}/api/${path}`, options)).json();
    if (answer.error) throw new Error(answer.error);
    return answer;
  };
  const megabytes = async () => {
    server.send('memory');
    return (await once(server, 'message'))[0] / 2 ** 20;
  };
  const list = async (seconds) => {
    const times = [];
    for (const end = performance.now() + 1000 * seconds; performance.now() < end; await delay(10)) {
      const start = performance.now();
      const runs = await (await fetch(`${url}/api/runs`)).json();
      if (!(runs.length > LOGGED_RUNS)) throw new Error(`The list of runs is wrong: ${runs.error}`);
      times.push(performance.now() - start);
    }
    return times.sort((a, b) => a - b);
  };

  const [stalled, ...readers] = Array.from({ length: SUBSCRIBERS }, (_, i) => subscribe(url, i === 0));
  // So many points make events large enough to fill the system's buffers for the stalled subscriber.
  const power = parsePowers('-14:-4:0.2dBFS');
  const { id } = await post('runs', {
    rig: 'emulated-uno',
    power,
    minErrors: ENDLESS,
    maxSymbols: ENDLESS,
    calibrationSeconds: 1,
  });
  await list(WARM_SECONDS);
  const before = await megabytes();
  const times = await list(LOAD_SECONDS);
  const growth = (await megabytes()) - before;
  const { framesLost, symbols } = await post(`runs/${id}/stop`);
  const served = readers.filter(({ closed, bytesRead }) => !closed && bytesRead > 0);
  const streamed = Math.min(...readers.map(({ bytesRead }) => bytesRead)) / 2 ** 20;
  await Promise.race([new Promise((resolve) => stalled.resume().on('close', resolve)), delay(2000)]);
  console.log(
    `stalled subscriber: ${stalled.closed ? 'dropped' : 'kept'} after ${(stalled.bytesRead / 2 ** 20).toFixed(1)} MB (no target)`,
  );
  for (const socket of [stalled, ...readers]) socket.destroy();

  const p99 = times[Math.ceil(0.99 * times.length) - 1];
  result('frames lost', `${framesLost} in ${symbols} symbols`, '0', framesLost === 0 && symbols > 0);
  result(
    'subscribers served',
    `${served.length}, ${streamed.toFixed(1)} MB each`,
    readers.length,
    served.length === readers.length,
  );
  result(
    'memory growth',
    `${growth.toFixed(2)} MB in ${LOAD_SECONDS} s, from ${before.toFixed(1)} MB`,
    'under 2 MB',
    growth < 2,
  );
  const unitMs = 1000 * yardstick();
  result(
    `list of ${LOGGED_RUNS + 2} runs`,
    `${(p99 / unitMs).toFixed(3)} yardsticks, ${p99.toFixed(1)} ms, at the 99th percentile of ${times.length}, median ${times[times.length >> 1].toFixed(1)}`,
    'under 0.1 yardsticks',
    p99 < 0.1 * unitMs,
  );
}

/** From asking for the page, with nothing cached, to its BER chart and histogram being painted. */
async function openPage(url, { id, symbols }) {
  const executablePath = process.env.PATH.split(delimiter)
    .map((path) => join(path, 'chromium'))
    .find(existsSync);
  if (!executablePath) throw new Error('This benchmark needs chromium on the PATH.');
  const browser = await chromium.launch({ executablePath, args: ['--disable-background-networking'] });
  const times = [];
  try {
    while (times.length < 5) {
      const page = await browser.newPage({ viewport: { width: 1366, height: 768 } });
      // A new browser profile is still starting its own processes, which is no part of opening a page.
      await delay(1000);
      await page.goto(`${url}/#/runs/${id}`, { waitUntil: 'commit' });
      const painted = () =>
        new Promise(function check(resolve) {
          const drawn = document.querySelectorAll('.lead cabm-chart svg.marks').length === 2;
          requestAnimationFrame(() =>
            drawn ? setTimeout(() => resolve(performance.now())) : check(resolve),
          );
        });
      times.push(await page.evaluate(painted));
      await page.close();
    }
  } finally {
    await browser.close();
  }
  const [, , median, , worst] = times.sort((a, b) => a - b);
  const unitMs = 1000 * yardstick();
  result(
    `page of a run of ${symbols} symbols`,
    `${(median / unitMs).toFixed(2)} yardsticks, ${median.toFixed(0)} ms, the median of 5; the worst ${worst.toFixed(0)}`,
    'under 1 yardstick',
    median < unitMs && symbols >= LONG_SYMBOLS,
  );
}

let server;
try {
  for (let i = 0; i < LOGGED_RUNS; i++)
    await logRun({ scheme: 'cabm', power: 0.1, maxSymbols: 100, calibrationSeconds: 0.05 });
  const power = parsePowers('-13:-4:1dBFS');
  const long = await logRun({
    scheme: ['cabm', 'optimal'],
    power,
    minErrors: ENDLESS,
    maxSymbols: LONG_SYMBOLS / 20,
  });
  server = fork(new URL('support/measured-server.mjs', import.meta.url), [db], { execArgv: ['--expose-gc'] });
  const [url] = await once(server, 'message');
  await openPage(url, long);
  await underLoad(server, url);
} finally {
  if (server?.connected) {
    server.disconnect();
    await once(server, 'exit');
  }
  rmSync(folder, { recursive: true, force: true });
}
