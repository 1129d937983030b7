/** Apart from the rest of the flaw, so that the dashboard need not load a calibration to say it. */
export function lateText(lateSlots: number): string {
  const slots = Math.abs(lateSlots);
  return `Samples arrive ${slots > 1 ? `${slots} slots` : 'one slot'} ${lateSlots > 0 ? 'late' : 'early'}`;
}
