import { describe, expect, it, type TestContext } from 'vitest';
import { checkCapture, checkInfo } from '../../src/rig/checked.js';
import { type Capture, type Rig, type Slots, slotsOfDrives } from '../../src/rig/rig.js';

const steady = (length: number, led: number, code: number): Slots => ({
  leds: new Uint8Array(length).fill(led),
  codes: new Uint16Array(length).fill(code),
});

/** The samples of each photodiode. */
const rowsOf = ({ samples, times }: Capture) => {
  const photodiodes = samples.length / times.length;
  return Array.from({ length: photodiodes }, (_, n) => samples.filter((_, at) => at % photodiodes === n));
};

const means = (capture: Capture) =>
  rowsOf(capture).map((row) => row.reduce((sum, one) => sum + one, 0) / row.length);

/** How far the photodiode that has gained most is above its earlier level. */
const rise = (levels: number[], earlier: number[]) =>
  Math.max(...levels.map((level, n) => level - earlier[n]));

/** Enough slots to span many frames on a fast rig, and about a second on a slow one. */
const plenty = ({ info }: Rig) => Math.min(1500, Math.ceil(0.5 / info.slotSeconds / (info.photodiodes ?? 1)));

/**
 * What every driver must do. `open` gives a rig on which some photodiode sees each LED, and each photodiode
 * some LED, at 2% of full scale or more. The suite closes it.
 */
export function rigContract(title: string, open: (context: TestContext) => Promise<Rig>): void {
  function promise(text: string, check: (rig: Rig) => Promise<void>): void {
    it(text, async (context) => {
      const rig = await open(context);
      try {
        await check(rig);
      } finally {
        await rig.close();
      }
    });
  }

  describe(`the Rig contract, ${title}`, () => {
    promise('describes itself, and sees each LED brighten with its code', async (rig) => {
      const { name, leds, maxCode, maxSample, slotSeconds, queueDepth } = rig.info;
      expect(name).not.toBe('');
      expect([leds, maxCode, maxSample, queueDepth].every((n) => Number.isInteger(n) && n > 0)).toBe(true);
      expect(slotSeconds).toBeGreaterThan(0);
      checkInfo(rig.info);
      const level = async (led: number, code: number) =>
        means(await rig.play(steady(Math.ceil(plenty(rig) / 8), led, code)));
      const dark = await level(0, 0);
      const margin = maxSample / 200;
      for (let led = 1; led <= leds; led++) {
        const half = await level(led, maxCode >> 1);
        expect(rise(half, dark), `LED ${led} at half drive`).toBeGreaterThan(margin);
        expect(rise(await level(led, maxCode), half), `LED ${led} at full drive`).toBeGreaterThan(margin);
      }
      const unlit = await level(0, maxCode);
      expect(Math.max(rise(unlit, dark), rise(dark, unlit)), 'no LED, at any code').toBeLessThan(2 * margin);
    });

    promise("gives each slot each photodiode's own sample, in range, at rising times", async (rig) => {
      const { leds, maxCode, slotSeconds, photodiodes = 1 } = rig.info;
      const length = plenty(rig);
      const levels: number[][] = [];
      for (let led = 1; led <= leds; led++) levels.push(means(await rig.play(steady(4, led, maxCode))));
      for (let n = 0; n < photodiodes; n++) {
        const seen = levels.map((level) => level[n]);
        const led = 1 + seen.indexOf(Math.max(...seen));
        const slots = steady(length, 0, maxCode);
        // The Thue-Morse sequence, which no shift maps onto itself.
        for (let i = 1; i < length; i++)
          slots.leds[i] = i % 2 ? led - slots.leds[i >> 1] : slots.leds[i >> 1];
        const capture = await rig.play(slots);
        checkCapture(capture, length, rig.info);
        const { times, framesLost } = capture;
        expect(framesLost).toBe(0);
        const row = rowsOf(capture)[n];
        const brightestDark = Math.max(...row.filter((_, i) => slots.leds[i] === 0));
        expect(Math.min(...row.filter((_, i) => slots.leds[i] > 0))).toBeGreaterThan(brightestDark);
        const steps = times.slice(1).map((time, i) => time - times[i]);
        expect(steps.every((step) => step > 0)).toBe(true);
        const typical = steps.sort()[length >> 1] / slotSeconds;
        expect(typical).toBeGreaterThan(0.5);
        expect(typical).toBeLessThan(3);
      }
    });

    promise('adds the light of several LEDs in a slot, if it says that it can', async (rig) => {
      const { leds, maxCode, maxSample, simultaneous } = rig.info;
      expect([true, false, undefined]).toContain(simultaneous);
      if (!simultaneous || leds < 2) return;
      // Low enough that no sum clips. One call mixes darkness, lone LEDs and the pair, each with its own code.
      const [first, last] = [maxCode >> 2, maxCode >> 1];
      const pairs = [0, 1, 2, 3].map((bits) => [bits & 1 ? first : 0, bits & 2 ? last : 0]);
      const length = 4 * Math.ceil(plenty(rig) / 8);
      const drives = new Uint16Array(length * leds);
      for (let i = 0; i < length; i++) [drives[i * leds], drives[(i + 1) * leds - 1]] = pairs[i % 4];
      const capture = await rig.play(slotsOfDrives(drives, leds));
      checkCapture(capture, length, rig.info);
      const levels = rowsOf(capture).map((row) =>
        pairs.map((_, k) => row.reduce((sum, one, i) => sum + (i % 4 === k ? one : 0), 0) / (length / 4)),
      );
      for (const [dark, one, other, both] of levels)
        expect(Math.abs(both + dark - one - other)).toBeLessThan(maxSample / 200 + 0.1 * (both - dark));
      for (const alone of [1, 2])
        expect(Math.max(...levels.map((level) => level[3] - level[alone]))).toBeGreaterThan(maxSample / 400);
      const after = means(await rig.play(steady(length / 4, 0, 0)));
      const darks = levels.map(([dark]) => dark);
      expect(rise(after, darks), 'every LED goes dark again').toBeLessThan(maxSample / 100);
    });

    promise('settles calls in order, empty ones too', async (rig) => {
      const lengths = [plenty(rig), 0, 1, 7, 0, 2];
      const order: number[] = [];
      const captures = await Promise.all(
        lengths.map((length, i) => rig.play(steady(length, 1, 1)).finally(() => order.push(i))),
      );
      expect(order).toEqual([...lengths.keys()]);
      expect(captures.map(({ samples }) => samples.length / (rig.info.photodiodes ?? 1))).toEqual(lengths);
      const times = captures.flatMap((capture) => [...capture.times]);
      expect(times.every((time, i) => i === 0 || time > times[i - 1])).toBe(true);
    });

    promise('leaves no call hanging when closed, and closes twice', async (rig) => {
      const calls = Promise.allSettled([1, 2, 3].map(() => rig.play(steady(plenty(rig), 1, 1))));
      await Promise.all([rig.close(), rig.close()]);
      expect(await calls).toHaveLength(3);
    });
  });
}
