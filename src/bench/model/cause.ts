/** The name of a flaw, or of what no flaw explains. */
export type Cause =
  | 'nonlinearity'
  | 'flicker'
  | 'drift'
  | 'settling'
  | 'clipping'
  | 'noise'
  | 'coupling'
  | 'switching'
  | 'asymmetry'
  | 'interference'
  | 'wander'
  | 'impulses'
  | 'coloured'
  | 'adc'
  | 'sag'
  | 'unexplained';
