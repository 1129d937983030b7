import { checkRig } from '../../bench/experiments/doctor/doctor.js';
import { tableText } from '../../report/table.js';
import { openRig } from '../../rig/open.js';
import type { Invocation, Output } from '../command.js';
import { loadRigAloud } from '../load-rig.js';

export async function action({ args: [name], interruption }: Invocation): Promise<Output> {
  const config = await loadRigAloud(name);
  console.error(`Checking ${name}. Its LEDs will flash for a few seconds.`);
  const checks = await checkRig(() => openRig(config), interruption());
  const ok = checks.every(({ status }) => status !== 'fail');
  const table = tableText({
    columns: [{ title: 'Check' }, { title: 'Result' }, { title: 'Finding' }],
    rows: checks.flatMap((check) => [
      [check.name, check.status, check.finding],
      ...(check.fix ? [['', '', check.fix]] : []),
    ]),
  });
  const ready = checks.some(({ status }) => status === 'warn')
    ? 'Heed the warnings, then measure'
    : 'Ready to measure';
  const next = ok ? `${ready}: cabm run ${name}` : 'Mend what failed, then run cabm doctor again.';
  return { json: { rig: config.name, ok, checks }, text: `${table}\n\n${next}`, exitCode: ok ? 0 : 1 };
}
