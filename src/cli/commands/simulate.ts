import { writeFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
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
import { watched } from '../progress.js';

const QUICK_SECONDS = 0.5;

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

export async function action(invocation: Invocation): Promise<Output> {
  const {
    flags: { out, ...given },
    json,
  } = invocation;
  const piped = isStandardOutput(out, json);
  const [style, flags] = splitStyle(given);
  if (Object.keys(style).length > 0 && !formatOfFile(String(out)))
    throw new InputError('The style of a figure needs an --out that ends in .pdf, .svg or .json.');
  const request = checkFlags(simulationRequestSchema, await requireGainFlags(flags));
  const write = typeof out === 'string' && !piped ? await writerFor(out, style) : undefined;
  let startMs: number | undefined;
  const simulation = await watched(invocation, ({ signal, onEvent }) =>
    simulate(request, {
      signal,
      onWorking: onEvent,
      onProgress(done, total) {
        startMs ??= performance.now();
        const seconds = (performance.now() - startMs) / 1000;
        if (seconds > QUICK_SECONDS)
          onEvent?.({
            type: 'working',
            phase: 'simulating',
            fraction: done / total,
            secondsLeft: seconds * (total / done - 1),
          });
      },
    }),
  );
  for (const warning of simulation.warnings) console.error(`Warning: ${warning}`);
  if (piped) return { json: simulation, text: simulationCsv(simulation).trimEnd() };
  await write?.(simulation);
  const table = tableText(simulationTable(simulation));
  return { json: simulation, text: `${table}\n\n${conditionsText(simulation)}, seed ${simulation.seed}` };
}
