// The ways in which a dashboard could lose a user's work, or say what is not so.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ENDLESS, eventually, finishedRun, runOnceIt, serve } from '../server/serve.js';
import { cabmJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { openPage } from './browser.js';

const CURVES = {
  scheme: ['fixed', 'optimal'],
  power: [0.04, 0.06, 0.09, 0.14, 0.2, 0.3, 0.45],
  calibrationSeconds: 1,
};

test('a note outlasts a run that a script starts, another tab, and leaving the page', async (context) => {
  const server = await serve(scratch());
  await finishedRun(server);
  const { page, faults, button } = await openPage(context, server.url);
  const note = page.getByLabel('Note', { exact: true });
  await page.goto('/#/live');
  await note.click();
  await page.keyboard.type('blinds');
  await server.post('/api/runs', { rig: 'emulated-uno', ...ENDLESS });
  await page.getByText('Also running').waitFor();
  await page.keyboard.type(' closed');
  expect([await note.inputValue(), (await server.get('/api/runs/2')).body.status]).toEqual([
    'blinds closed',
    'running',
  ]);
  await server.post('/api/runs/2/stop');
  await button('Save').click();
  await page.getByText('Saved.', { exact: true }).waitFor();

  await page.goto('/#/runs/1');
  await page.getByLabel('Name', { exact: true }).fill('desk');
  await page.getByText('Not saved yet.').waitFor();
  await server.call('PATCH', '/api/runs/1', { note: 'from the other tab' });
  await page.getByRole('link', { name: 'Logbook' }).click();
  await page.goBack();
  expect(await page.getByLabel('Name', { exact: true }).inputValue()).toBe('desk');
  expect(await page.evaluate(() => !dispatchEvent(new Event('beforeunload', { cancelable: true })))).toBe(
    true,
  );
  await button('Save').click();
  await page.getByText('Saved.', { exact: true }).waitFor();
  expect((await server.get('/api/runs/1')).body).toMatchObject({ name: 'desk', note: 'from the other tab' });

  await page.goto('/#/logbook');
  for (const words of ['tab desk', 'Run 1']) {
    await page.getByLabel('Search').fill(words);
    await page.getByLabel('Select run 2').waitFor({ state: 'detached' });
    await page.getByLabel('Select run 1').waitFor();
    await page.getByLabel('Search').fill('');
    await page.getByLabel('Select run 2').waitFor();
  }
  expect(faults).toEqual([]);
});

test('forms keep what was typed, refuse a K that cannot work, and never change the rig unasked', async (context) => {
  const server = await serve(scratch());
  const { page, button } = await openPage(context, server.url);
  await page.goto('/#/sweeps?rig=paper-room');
  await page.locator('textarea[name=table]').fill('x, y\n1.5, 2\n2.5, 2');
  await page.getByLabel('Name', { exact: true }).fill('corridor');
  await page.getByLabel('A grid of places').check();
  await page.getByLabel('A list of places').check();
  await eventually(async () =>
    expect(await page.locator('textarea[name=table]').inputValue()).toContain('2.5, 2'),
  );
  await page.getByLabel('Bits per symbol').fill('2');
  await button('Start sweep').click();
  await page.getByRole('alert').getByText('too small for 5 LEDs').waitFor();
  expect((await server.get('/api/sweeps')).body).toEqual([]);
  for (const scheme of ['fixed', 'cabm', 'optimal']) await page.getByLabel(scheme, { exact: true }).uncheck();
  await button('Start sweep').click();
  await page.getByRole('heading', { name: /corridor/ }).waitFor();
  await page.goBack();
  await eventually(async () =>
    expect(await page.getByLabel('Name', { exact: true }).inputValue()).toBe('corridor'),
  );

  for (const section of ['doctor', 'rigs', 'align', 'sweeps', 'send']) {
    await page.goto(`/#/${section}?rig=gone`);
    await page.getByText('no rig called “gone”').waitFor();
    expect(await page.locator('main button.primary').count(), section).toBe(0);
  }
  await page.goto('/#/rigs?rig=lit-room');
  await page.getByLabel('Powers', { exact: true }).fill('0.2');
  await button(/^six-leds/).click();
  await page.getByRole('heading', { name: 'six-leds' }).waitFor();
  await eventually(async () =>
    expect(await page.getByLabel('Powers', { exact: true }).inputValue()).toBe('0.2'),
  );
  await button(/^six-leds/).click();
  await button('Start run').click();
  await page.waitForURL(/#\/live/);
});

test("the Designer keeps a rig's noise through a change of units, asks about 2,5, and says when the file has changed", async (context) => {
  const rig = (sigma: number) =>
    `driver: simulated\nleds: 5\noptics: { gains: [100, 230, 370, 520, 700], sigma: ${sigma} }\n`;
  const folder = scratch({ 'desk.yaml': rig(2) });
  const server = await serve(folder, ['--rigs', '.']);
  const { page } = await openPage(context, server.url);
  await page.goto('/#/designer');
  const [sigma, units] = [page.getByLabel(/σ/).first(), page.getByLabel('Units')];
  await eventually(async () => expect(await sigma.inputValue()).toBe('2'));
  const [counts, watts] = await units
    .locator('option')
    .evaluateAll((all) => all.map(({ value, selected }) => [value, selected]).sort((a, b) => b[1] - a[1]));
  for (const [value] of [watts, counts]) await units.selectOption(value);
  await eventually(async () => expect(await sigma.inputValue()).toBe('2'));
  for (const text of ['3', '2,5']) {
    await sigma.fill(text);
    await page.keyboard.press('Enter');
  }
  await page.getByRole('alert').getByText('could be one number or two').waitFor();
  writeFileSync(join(folder, 'desk.yaml'), rig(7));
  await page.reload();
  await page.getByText(/has changed/).waitFor();
});

test('a replay keeps the original points and its verdict, a failed download says so, and a new token asks to sign in', async (context) => {
  const folder = scratch();
  const server = await serve(folder, ['--token', 'sesame']);
  const signed = {
    ...server,
    get: (path) => server.get(path, { authorization: 'Bearer sesame' }),
    post: (path, body) => server.post(path, body, { authorization: 'Bearer sesame' }),
  };
  await finishedRun(signed, { ...CURVES, rig: 'lit-room' });
  const { page, button } = await openPage(context, server.url);
  await page.goto('/#/runs/1');
  for (const token of ['пароль', 'sesame']) {
    await page.getByLabel('Token').fill(token);
    await button('Sign in').click();
    if (token !== 'sesame') await page.getByText('That is not the token.').waitFor();
  }
  await page.getByRole('combobox', { name: 'Compensation' }).selectOption('false');
  await button('Replay').click();
  expect(await page.getByRole('region', { name: 'Summary of the replay' }).innerText()).toMatch(/worse/);
  const chart = page.locator('cabm-chart', { has: page.getByRole('img', { name: /replay/i }) });
  await chart.scrollIntoViewIfNeeded();
  await chart.locator('.role-mark.mark-symbol path').first().waitFor();
  const inside = await chart.evaluate((element) => {
    const { top, bottom } = element.querySelector('[role=img]').getBoundingClientRect();
    return [...element.querySelectorAll('.role-mark.mark-symbol path')]
      .map((marker) => marker.getBoundingClientRect().y)
      .map((y) => y > top && y < bottom);
  });
  expect(inside.length).toBeGreaterThan(20);
  expect(inside).not.toContain(false);

  await cabmJson(folder, 'delete', '1', '--yes');
  await page.getByText('Export', { exact: true }).click();
  await page.getByRole('link', { name: 'Results as CSV' }).click();
  await page.getByText(/Nothing was saved.*no run 1/).waitFor();
  await server.stop();
  await serve(folder, ['--token', 'barley', '--port', new URL(server.url).port]);
  await page.getByLabel('Token').waitFor();
});

test('after the server is killed, its run does not claim to have been stopped on request', async (context) => {
  const folder = scratch();
  const first = await serve(folder);
  await first.post('/api/runs', { rig: 'emulated-uno', ...ENDLESS });
  await runOnceIt(first, 1, ({ symbols }) => symbols > 0);
  await first.stop('SIGKILL');
  const { page } = await openPage(context, (await serve(folder)).url);
  await page.goto('/#/runs/1');
  expect(
    await page
      .getByText(/The server ended without warning|Stopped on request/)
      .first()
      .innerText(),
  ).toContain('without warning');
});

test("a saved figure is the command line's, and has only the curves on screen", async (context) => {
  const folder = scratch();
  const server = await serve(folder);
  await finishedRun(server, CURVES);
  const { page, faults } = await openPage(context, server.url);
  await page.goto('/#/runs/1');
  const save = async (format: string) => {
    if ((await page.locator('.menu[open]').count()) === 0)
      await page.getByLabel(/^Save figure: Run 1/).click();
    const menu = page.locator('.menu[open]');
    await menu.getByLabel('Format').selectOption(format);
    await menu.getByLabel('Width').fill('3');
    await menu.getByLabel('Grey').check();
    const [download] = await Promise.all([
      page.waitForEvent('download'),
      menu.getByRole('button', { name: 'Download' }).click(),
    ]);
    return readFileSync(await download.path(), 'latin1');
  };
  for (const format of ['svg', 'pdf']) {
    await cabmJson(folder, 'figure', '1', '--width', '3in', '--grey', '--out', `f.${format}`);
    const undated = (text: string) => text.replace(/\(D:\d+Z\)|\/ID \[.*\]/g, '');
    expect(undated(await save(format)), format).toBe(
      undated(readFileSync(join(folder, `f.${format}`), 'latin1')),
    );
  }
  await page.keyboard.press('Escape');
  await page.locator('cabm-chart').first().getByRole('button', { name: 'fixed' }).click();
  const text = await save('svg');
  expect([text.includes('>optimal<'), text.includes('>fixed<'), faults]).toEqual([true, false, []]);
});

test('a picture that is sent shows on the page, and its copy is the file', async (context) => {
  const server = await serve(scratch());
  const { page, faults, button } = await openPage(context, server.url);
  await page.goto('/#/send?rig=six-leds');
  await page.getByLabel('File', { exact: true }).setInputFiles('docs/dashboard.png');
  await page.getByText('More settings').click();
  await page.getByLabel('Calibration time (s)').fill('1');
  await button('Send').click();
  const [download] = await Promise.all([page.waitForEvent('download'), button('Download the copy').click()]);
  expect(readFileSync(await download.path()).equals(readFileSync('docs/dashboard.png'))).toBe(true);
  await eventually(async () =>
    expect(await page.locator('img.arriving').evaluate((image) => image.naturalWidth)).toBeGreaterThan(100),
  );
  expect(faults).toEqual([]);
});
