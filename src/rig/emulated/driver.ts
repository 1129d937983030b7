import type { Position } from '../../link/lambertian.js';
import type { Rig } from '../rig.js';
import type { RigConfig } from '../schema.js';
import { openBoardRig } from '../serial/board-rig.js';
import { emulatedBench } from './bench.js';
import { emulatedCable } from './cable.js';

/** The serial driver, talking to the shipped firmware in an emulated chip. */
export async function openEmulatedRig(config: RigConfig, seed: number): Promise<Rig> {
  const { board, optics } = emulatedBench(config, seed);
  const rig = await openBoardRig(emulatedCable(board), config);
  if (config.optics?.room) rig.moveTo = (position: Position): void => optics.moveTo(position);
  return rig;
}
