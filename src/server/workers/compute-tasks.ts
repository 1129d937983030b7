import type { z } from 'zod';
import type { replayOptionsSchema } from '../../bench/experiments/replay.js';
import type { CompareReport } from '../../bench/scoring/compare/compare.js';
import { readDesign } from '../../files/design.js';
import { compareJob, type compareRequestSchema } from '../../lab/compare.js';
import { type ExportFormat, type ExportReport, exportJob } from '../../lab/export.js';
import { replayJob } from '../../lab/replay.js';
import { analyseLink, type ChannelAnalysis } from '../../link/analyse.js';
import { maxPower } from '../../link/design.js';
import { sameNoise } from '../../link/noise.js';
import { type ChannelDesignRequest, type designRequestSchema, impliedSettings } from '../../link/request.js';
import { berCurve } from '../../link/required-power.js';
import type { OwnDesign } from '../../link/scheme/own.js';
import { type Scheme, schemesOf } from '../../link/schemes.js';
import type { ReplayReport } from '../../logbook/records.js';
import type { Chart } from '../../report/chart.js';
import { type FigureStyle, printRendering } from '../../report/figure-style.js';
import type { BerCurves, Preview } from '../messages.js';
import { type PreviewRequest, preview } from './preview.js';
import type { TaskContext } from './protocol.js';

type CurvesRequest = Omit<z.output<typeof designRequestSchema>, 'scheme' | 'power'> & {
  scheme?: Scheme[];
  power: number[];
};

export const COMPUTE_TASKS = {
  async design(request: ChannelDesignRequest): Promise<ChannelAnalysis> {
    return analyseLink(request);
  },

  async curves(request: CurvesRequest): Promise<BerCurves> {
    const { power, varsigma, budget, seed } = request;
    const schemes = schemesOf(request, ['fixed', 'strongest', 'cabm', 'precoded', 'optimal', 'single']);
    const implied = impliedSettings({ ...request, scheme: schemes });
    const noise = sameNoise({ variance: request.noise, varsigma }, implied.channel.length);
    const curves = schemes.map((scheme) => {
      const link = { ...implied, noise, budget, scheme };
      const [greatest, berAt] = [maxPower(link), berCurve(link, { seed })];
      return { scheme, ber: power.map((one) => (one <= greatest ? berAt(one) : null)) };
    });
    return { power, curves };
  },

  async readDesign({ file, base64 }: { file: string; base64: string }): Promise<OwnDesign> {
    return (await readDesign({ path: file, text: Buffer.from(base64, 'base64') })).design;
  },

  /** The file, in base 64. */
  async figure({
    chart,
    ...style
  }: { chart: Chart } & Pick<FigureStyle, 'format' | 'width' | 'grey'>): Promise<string> {
    const { renderChart } = await import('../../report/vega/file.js');
    return Buffer.from(await renderChart(chart, printRendering(style))).toString('base64');
  },

  async preview(request: PreviewRequest): Promise<Preview> {
    return preview(request);
  },

  replay(
    { id, options }: { id: number; options: z.output<typeof replayOptionsSchema> },
    context: TaskContext,
  ): Promise<ReplayReport> {
    return replayJob(id, options, context);
  },

  compare(request: z.output<typeof compareRequestSchema>, context: TaskContext): Promise<CompareReport> {
    return compareJob(request, context);
  },

  export(
    { id, format, path }: { id: number; format: ExportFormat; path: string },
    context: TaskContext,
  ): Promise<ExportReport> {
    return exportJob(id, format, path, context);
  },
};
