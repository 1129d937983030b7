import { Random } from '../../src/base/random.js';

/** Loses a quarter of the transport's frames, with junk for their samples, and keeps three calls pending. */
export function lossy(rig, seed = 1) {
  const random = new Random(seed, 99);
  const play = async (slots) => {
    const { samples, times } = await rig.play(slots);
    let framesLost = 0;
    for (let i = 0; i < times.length; i += 48) {
      if (random.below(4) > 0) continue;
      times.fill(NaN, i, i + 48);
      samples.fill(1023, i, i + 48);
      framesLost++;
    }
    return { samples, times, framesLost };
  };
  return { ...rig, info: { ...rig.info, queueDepth: 3 }, play };
}
