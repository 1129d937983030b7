import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { finished } from '../base/generators.js';
import { MAX_LEDS, MAX_PHOTODIODES } from '../base/limits.js';
import { tabulate } from '../base/numbers.js';
import { RECORDING_MAX_CODE, sentSymbols } from '../bench/experiments/analyse/alphabet.js';
import { analyseExperiment } from '../bench/experiments/analyse/analyse.js';
import type { Recorded } from '../bench/experiments/analyse/training.js';
import { counted } from '../files/reading.js';
import type { Channels } from '../files/recording/request.js';
import { readSeries } from '../files/recording/series.js';
import { choicesSchema } from '../link/choices.js';
import { annotationSchema } from '../logbook/annotations.js';
import { withLogbook } from '../logbook/logbook.js';
import { Recorder } from '../logbook/recorder.js';
import type { RunReport, Setup } from '../logbook/records.js';
import type { RigInfo } from '../rig/rig.js';
import { FULL_SCALE, symbolise, TRAIN } from '../waveform/front-end.js';
import { type Job, SOFTWARE } from './job.js';
import { conduct } from './run.js';

const source = z.union([
  z.string().min(1),
  z.custom<ArrayLike<number> | ArrayLike<number>[]>(
    (value) => Array.isArray(value) || ArrayBuffer.isView(value),
    'must be a path, or an array of numbers',
  ),
]);
const columns = z
  .union([z.array(z.union([z.string(), z.int()])).min(1), z.string(), z.int()])
  .transform((given) => [given].flat().map(String))
  .optional();

export const analyseRequestSchema = z.strictObject({
  sent: source,
  sentColumn: columns,
  received: source,
  receivedColumn: columns,
  ...choicesSchema.omit({ active: true }).shape,
  samplesPerSymbol: z.number().min(1).max(10_000).optional(),
  symbolRate: z.number().positive().optional(),
  train: z.int().min(TRAIN.least).max(1_000_000).optional(),
  decimal: z.enum(['point', 'comma']).optional(),
  encoding: z.string().optional(),
  ...annotationSchema.omit({ untag: true }).shape,
});

type Request = z.output<typeof analyseRequestSchema>;

// Where the symbol rate is not known, times are given as if it were this.
const STAND_IN_BAUD = 1e6;

const EXAMPLE = fileURLToPath(new URL('../../docs/example-recording.npz', import.meta.url));

async function seriesFrom(
  request: Request,
  key: 'sent' | 'received',
  { signal, onEvent }: Job,
): Promise<Channels> {
  const { [key]: given, decimal, encoding } = request;
  if (typeof given === 'string') {
    const example = given === 'example' && !existsSync(given);
    const [path, columns] = example ? [EXAMPLE, [key]] : [given, request[`${key}Column`]];
    const series = await readSeries({ path, columns, flag: `--${key}-column`, decimal, encoding }, signal);
    const reading = `${given}: ${series.reading}`;
    onEvent?.({ type: 'read', message: reading });
    return { ...series, reading };
  }
  const channels = ((typeof given[0] === 'object' ? given : [given]) as ArrayLike<number>[]).map((one) =>
    Float64Array.from(one),
  );
  if (channels.some((one) => one.length !== channels[0].length || !one.every(Number.isFinite)))
    throw new InputError(`${key} must hold finite numbers, and as many in each array.`, key);
  return { channels, reading: `${key}: ${counted(channels[0].length, 'value')} from the program.` };
}

/** Synchronises and equalises, and keeps nothing of the recording but one sample a symbol. */
async function symbolised(
  request: Request,
  job: Job,
): Promise<{ recorded: Recorded; setup: Setup; warnings: string[] }> {
  const { sent: sentPath, received: path } = request;
  const sentFile = await seriesFrom(request, 'sent', job);
  const sentName = typeof sentPath === 'string' ? sentPath : 'sent';
  const { length: leds } = sentFile.channels;
  if (leds > MAX_LEDS || (leds > 1 && typeof sentPath === 'string' && !request.sentColumn && !request.design))
    throw new InputError(
      `${sentName} gives ${leds} columns of symbols. Choose one, as in --sent-column 1, or one for each LED, as in --sent-column 1,2`,
      'sentColumn',
    );
  const sent = sentSymbols(sentFile.channels, sentName, request);
  const { channels, sampleRate, reading } = await seriesFrom(request, 'received', job);
  if (channels.length > MAX_PHOTODIODES)
    throw new InputError(
      `The recording has ${channels.length} columns, and the limit is ${MAX_PHOTODIODES} photodiodes. Choose some with --received-column.`,
      'receivedColumn',
    );
  const { samplesPerSymbol = sampleRate && request.symbolRate && sampleRate / request.symbolRate } = request;
  if (!samplesPerSymbol)
    throw new InputError(
      sampleRate
        ? 'Give --symbol-rate, or --samples-per-symbol.'
        : 'The recording does not give its sampling rate, so give --samples-per-symbol.',
      'samplesPerSymbol',
    );
  if (samplesPerSymbol < 1)
    throw new InputError(
      `The rate is wrong: ${sampleRate} samples a second cannot hold ${request.symbolRate} symbols a second.`,
      'symbolRate',
    );
  const { table } = sent.design;
  const values = tabulate(leds, (m) => Float32Array.from(sent.labels, (label) => table[label][m]));
  const steps = symbolise({ channels, leds: values, samplesPerSymbol, train: request.train });
  const startMs = performance.now();
  const { samples, postcursors, trainings, found, warnings } = await finished(
    steps,
    job.signal,
    (fraction) => {
      const secondsLeft = fraction > 0.02 ? ((performance.now() - startMs) / 1000) * (1 / fraction - 1) : 0;
      job.onEvent?.({ type: 'calibrating', fraction, secondsLeft });
    },
  );
  const baud = request.symbolRate ?? (sampleRate && sampleRate / samplesPerSymbol);
  const info: RigInfo = {
    name: typeof path === 'string' ? basename(path) : 'recording',
    driver: 'recording',
    leds,
    ...(channels.length > 1 && { photodiodes: channels.length }),
    maxCode: RECORDING_MAX_CODE,
    maxSample: FULL_SCALE,
    slotSeconds: 1 / (baud ?? STAND_IN_BAUD),
    ...(!baud && { untimed: true }),
    queueDepth: 1,
    realTime: false,
  };
  if (!baud)
    warnings.push(
      'No symbol rate was given, so times and frequencies are stated as if it were 1 Mbaud. Give it with --symbol-rate.',
    );
  if (sent.assumed)
    warnings.push(
      'The BER depends on which bits each symbol stands for, and cabm has assumed that. If your scheme has its own labels, give its table with --design.',
    );
  const labels = new Uint16Array(found.symbols).map(
    (_, i) => sent.labels[(found.firstSymbol + i) % sent.labels.length],
  );
  return {
    recorded: { info, sent: { ...sent, labels }, samples, postcursors, trainings },
    setup: { readings: [sentFile.reading, reading], recording: found, info, software: SOFTWARE },
    warnings,
  };
}

/** Decodes a lab's own recording against the symbols that were sent, and logs it as a run. */
export async function analyseJob(request: Request, job: Job): Promise<RunReport> {
  const { name, note, tag } = request;
  const { recorded, setup, warnings } = await symbolised(request, job);
  return withLogbook(job.db, 'record', (logbook) =>
    conduct(
      analyseExperiment(recorded, warnings, job.signal),
      new Recorder(logbook, setup, { name, note, tag }),
      logbook,
      job,
    ),
  );
}
