import { writeFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { SingleBar } from 'cli-progress';
import { InputError } from '../../base/errors.js';
import { conditionsText } from '../../report/design.js';
import { type FigureStyle, renderingOf } from '../../report/figure-style.js';
import { simulationChart, simulationCsv, simulationTable } from '../../report/simulation.js';
import { tableText } from '../../report/table.js';
import { simulationRequestSchema } from '../../simulator/request.js';
import { type Simulation, simulate } from '../../simulator/simulate.js';
import { formatOfFile, splitStyle } from '../charts.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { requireGainFlags } from '../gain-source.js';
import { isStandardOutput, prepareFolder } from '../out-folder.js';

/** Refuses a bad --out at once, and gives the function that will write to it. */
async function writerFor(
  path: string,
  style: FigureStyle,
): Promise<(simulation: Simulation) => Promise<void>> {
  const format = formatOfFile(path);
  if (!format && extname(path).toLowerCase() !== '.csv')
    throw new InputError(`--out must end in .pdf, .json, .svg or .csv, not "${path}".`);
  const rendering = renderingOf({ ...style, format });
  await prepareFolder(dirname(path));
  if (!format) return (simulation: Simulation): Promise<void> => writeFile(path, simulationCsv(simulation));
  const { renderChart } = await import('../../report/vega/file.js');
  return async (simulation: Simulation): Promise<void> =>
    writeFile(path, await renderChart(simulationChart(simulation), rendering));
}

export async function action({ flags: { out, ...given }, json, interruption }: Invocation): Promise<Output> {
  const piped = isStandardOutput(out, json);
  const [style, flags] = splitStyle(given);
  if (Object.keys(style).length > 0 && !formatOfFile(String(out)))
    throw new InputError('The style of a figure needs an --out that ends in .pdf, .svg or .json.');
  const request = checkFlags(simulationRequestSchema, await requireGainFlags(flags));
  const write = typeof out === 'string' && !piped ? await writerFor(out, style) : undefined;
  const bar = new SingleBar({ format: '{bar} {percentage}%, {eta_formatted} left', clearOnComplete: true });
  const onProgress = (done: number, total: number): void =>
    bar.isActive ? bar.update(done) : bar.start(total, done);
  const simulation = await simulate(request, { signal: interruption(), onProgress }).finally(() =>
    bar.stop(),
  );
  for (const warning of simulation.warnings) console.error(`Warning: ${warning}`);
  if (piped) return { json: simulation, text: simulationCsv(simulation).trimEnd() };
  await write?.(simulation);
  const table = tableText(simulationTable(simulation));
  return { json: simulation, text: `${table}\n\n${conditionsText(simulation)}, seed ${simulation.seed}` };
}
