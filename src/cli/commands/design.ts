import { dirname, extname } from 'node:path';
import { InputError } from '../../base/errors.js';
import { outcome } from '../../base/generators.js';
import { Workshop } from '../../base/workshop.js';
import { analyseLink, type ChannelAnalysis } from '../../link/analyse.js';
import { heavyStepMs } from '../../link/design.js';
import { type ChannelDesignRequest, designRequestSchema, impliedSettings } from '../../link/request.js';
import { schemesOf } from '../../link/schemes.js';
import { analysisText, designCsv } from '../../report/design.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { requireGainFlags } from '../gain-source.js';

// The design, its error rates and its information.
const ANALYSIS_STEPS = 3;

async function analysedAside(
  request: ChannelDesignRequest,
  likelyMs: number,
  invocation: Invocation,
): Promise<ChannelAnalysis> {
  const { watched } = await import('../progress.js');
  return watched(invocation, ({ signal, onEvent }) => {
    const workshop = new Workshop(
      new URL('../../link/analyse.js', import.meta.url).href,
      1,
      likelyMs,
      signal,
    );
    return outcome(workshop.run(analyseLink, request), onEvent).finally(() => workshop.close());
  });
}

export async function action(invocation: Invocation): Promise<Output> {
  const {
    flags: { out, ...flags },
    db,
  } = invocation;
  if (typeof out === 'string' && extname(out).toLowerCase() !== '.csv')
    throw new InputError(`--out must end in .csv, not "${out}".`);
  const request = checkFlags(designRequestSchema, await requireGainFlags(flags));
  const { bits, channel } = impliedSettings({ ...request, scheme: schemesOf(request, ['cabm']) });
  const stepMs = heavyStepMs(bits, channel.length);
  const analysis = stepMs
    ? await analysedAside(request, ANALYSIS_STEPS * stepMs, invocation)
    : analyseLink(request);
  for (const warning of analysis.warnings) console.error(`Warning: ${warning}`);
  if (typeof out === 'string') {
    const [{ writeWhole }, { prepareFolder }] = [
      await import('../../logbook/export/destination.js'),
      await import('../out-folder.js'),
    ];
    await prepareFolder(dirname(out));
    await writeWhole(out, [designCsv(analysis)], { db });
  }
  return { json: analysis, text: analysisText(analysis) };
}
