import type { z } from 'zod';
import type { CompareReport } from '../../bench/compare.js';
import type { replayOptionsSchema } from '../../bench/replay.js';
import { compareJob, type compareRequestSchema } from '../../lab/compare.js';
import { type ExportFormat, type ExportReport, exportJob } from '../../lab/export.js';
import { replayJob } from '../../lab/replay.js';
import { analyseLink, type LinkAnalysis } from '../../link/analyse.js';
import { maxPower } from '../../link/design.js';
import { type DesignRequest, type designRequestSchema, impliedSettings } from '../../link/request.js';
import { berCurve } from '../../link/required-power.js';
import type { Scheme } from '../../link/schemes.js';
import type { ReplayReport } from '../../logbook/records.js';
import type { BerCurves } from '../messages.js';
import type { TaskContext } from './protocol.js';

type CurvesRequest = Omit<z.output<typeof designRequestSchema>, 'scheme' | 'power'> & {
  scheme: Scheme[];
  power: number[];
};

export const COMPUTE_TASKS = {
  async design(request: DesignRequest): Promise<LinkAnalysis> {
    return analyseLink(request);
  },

  async curves({ scheme: schemes, power, ...request }: CurvesRequest): Promise<BerCurves> {
    const { gains, bits, peak } = impliedSettings(request);
    const curves = [...new Set(schemes)].map((scheme) => {
      const channel = { ...request, gains, bits, peak, scheme };
      const [greatest, berAt] = [maxPower(channel), berCurve(channel)];
      return { scheme, ber: power.map((one) => (one <= greatest ? berAt(one) : null)) };
    });
    return { power, curves };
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
