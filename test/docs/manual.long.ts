import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { createProgram } from '../../src/cli/program.js';
import { cabm, cabmJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { needTool, pythonWith } from '../support/tools.js';

const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

const read = (page: string) => readFileSync(page, 'utf8');
const prose = (page: string) => read(page).replace(/```.*?```/gs, '');
const blocks = (page: string, language: string) =>
  [...read(page).matchAll(/```(\w*)\n(.*?)```/gs)].flatMap(([, kind, text]) =>
    kind === language ? text : [],
  );
const anchors = (page: string) =>
  [...prose(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\p{N} -]/gu, '')
      .replaceAll(' ', '-'),
  );
/** The arguments of each line that starts with cabm. */
const commands = (text: string) =>
  [...text.matchAll(/^ *cabm (.*)/gm)].map(([, line]) =>
    line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', '')),
  );

test.each(PAGES)('%s has links that lead somewhere, and commands with flags that exist', (page) => {
  for (const [link, path, anchor] of prose(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)) {
    const target = path ? join(dirname(page), path) : page;
    expect(existsSync(target), link).toBe(true);
    if (anchor) expect(anchors(target), link).toContain(anchor);
  }
  for (const [name, ...words] of commands(blocks(page, 'sh').join(''))) {
    const command = createProgram().commands.find((one) => one.name() === name);
    expect(command?.parseOptions(words).unknown, `${name} ${words.join(' ')}`).toEqual([]);
  }
  if (page !== 'README.md') expect(read('README.md')).toContain(`(${page})`);
});

test('the desk of the manual is the one that cabm init writes', async () => {
  const [folder, page] = [scratch(), 'docs/model-your-desk.md'];
  const { file } = await cabmJson(folder, ...commands(read(page))[0]);
  expect(parse(read(join(folder, file)))).toMatchObject(parse(blocks(page, 'yaml')[0]));
});

test('the first run prints what the manual shows, and its data reach Python and Octave', async (context) => {
  const [python, octave] = [pythonWith(context, 'numpy'), needTool(context, 'octave-cli')];
  const [cwd, first, page] = [scratch(), 'docs/first-run.md', 'docs/python-and-matlab.md'];
  expect((await cabm(cwd, ...commands(read(first))[0])).stdout).toContain(blocks(first, '')[0]);
  for (const words of commands(read(page))) await cabmJson(cwd, ...words);
  const { measuredBer, samples } = (await cabmJson(cwd, 'show', '1')).points[4];
  const printed = (program: string, ...args: string[]) =>
    execFileSync(program, args, { cwd, encoding: 'utf8' });
  const numbers = (text: string) => text.trim().split(/\s+/).map(Number);

  const [raw, rows, soft] = blocks(page, 'python').map((script) => printed(python, '-c', script));
  const inOctave = printed(octave, '--norc', '--no-history', '--eval', blocks(page, 'matlab')[0]);
  const darkness = 40;
  for (const text of [raw, inOctave]) {
    expect(numbers(text)).toEqual([
      expect.closeTo(measuredBer, 4),
      expect.closeTo(darkness + samples.measuredLevels[0], 0),
    ]);
  }
  expect(rows).toMatch(/^\(1, 0\.\d+, 0\.\d+\)\n/);
  expect(Number(soft)).toBeCloseTo(measuredBer, 2);
});

test.each(PAGES)('%s has commands that mean the same once PowerShell has passed them on', (page) => {
  const meaning = ([name, ...words]: string[]) => {
    const command = createProgram().commands.find((one) => one.name() === name);
    return [command?.parseOptions(words).operands, command?.opts()];
  };
  for (const [, line] of [...blocks(page, 'sh'), ...blocks(page, 'text')]
    .join('')
    .matchAll(/^ *cabm (.*)/gm)) {
    // It takes a word with commas and no quotes for a list, which npm's shim joins with spaces.
    const passed = line
      .match(/"[^"]*"|\S+/g)
      .map((word) => (word[0] === '"' ? word.slice(1, -1) : word.replaceAll(',', ' ')));
    expect(meaning(passed), line).toEqual(meaning(commands(`cabm ${line}`)[0]));
  }
});

test("a scheme of one's own runs as the manual says, and its detector in Python makes the same errors", async (context) => {
  const page = 'docs/own-scheme.md';
  const cwd = scratch({ 'mine.csv': blocks(page, 'csv')[0] });
  for (const words of commands(read(page))) await cabmJson(cwd, ...words);
  const printed = execFileSync(pythonWith(context, 'numpy'), ['-c', blocks(page, 'python')[0]], {
    cwd,
    encoding: 'utf8',
  });
  const [theirs, ours] = printed.split(' ').map(Number);
  expect(theirs / ours).toBeCloseTo(1, 1);
});
