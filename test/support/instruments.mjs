// A generator, LEDs and an oscilloscope, for the waveform driver. It shares no code with cabm. As a command it takes its
// settings as JSON, and then the two paths; it counts its calls in a file named calls.
import { appendFileSync, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const BENCH = {
  gains: [
    [170, 62, 118, 35, 90],
    [40, 150, 95, 120, 165],
  ],
  sendRate: 40e6,
  receiveRate: 62.5e6,
  ledHz: 7e6,
  ppm: 100,
  dark: 105,
  sign: -1,
  sigma: 2.5,
};

export function generator(seed) {
  let state = seed >>> 0;
  const uniform = () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return (((t ^ (t >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  return { uniform, gaussian: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

/** The oscilloscope's readings of `drives`, a row a sample. `timeOf` gives each reading's time, in the generator's samples. */
export function capture(drives, leds, settings, random) {
  const {
    gains,
    sendRate,
    receiveRate,
    ledHz,
    ppm,
    dark,
    sign,
    sigma,
    gamma = 1,
    highPassHz = 0,
    wobble = 0,
  } = { ...BENCH, ...settings };
  const rows = drives.length / leds;
  const [step, delay] = [sendRate / receiveRate / (1 + ppm / 1e6), 200 + 3000 * random.uniform()];
  const timeOf = (i) => (i - delay) * step + wobble * Math.sin(i / 50_000);
  const count = Math.ceil(delay + rows / step + 300);
  const corner = (2 * Math.PI * ledHz) / sendRate;
  const [decay, leak] = [Math.exp(-corner), -Math.expm1((-2 * Math.PI * highPassHz) / receiveRate)];
  const readings = new Int8Array(count * gains.length);
  for (const [n, own] of gains.entries()) {
    for (let i = 0, row = 0, light = 0, lagging = 0, held = 0; i < count; i++) {
      const time = Math.max(0, timeOf(i));
      while (row + 1 <= time) {
        lagging = light + (lagging - light) * decay;
        light = 0;
        row++;
        for (let m = 0; row < rows && m < leds; m++)
          if (drives[row * leds + m] > 0) light += own[m] * drives[row * leds + m] ** gamma;
      }
      const level = light + (lagging - light) * Math.exp(-corner * (time - row));
      held += leak * (level - held);
      readings[i * gains.length + n] = Math.max(
        -128,
        Math.min(127, Math.round(dark + sign * (level - held) + sigma * random.gaussian())),
      );
    }
  }
  return { readings, count, timeOf };
}

function command(settings, sentPath, recordingPath) {
  appendFileSync('calls', '.');
  const call = statSync('calls').size;
  const file = readFileSync(sentPath);
  const start = 10 + file.readUInt16LE(8);
  let leds = Number(/, (\d+)\)/.exec(file.toString('latin1', 0, start))[1]);
  let drives = new Float32Array(new Uint8Array(file.subarray(start)).buffer);
  const { gains, selector, fault, at = 1, share = 1 } = { ...BENCH, ...settings };
  if (selector) {
    const pairs = drives;
    leds = gains[0].length;
    drives = new Float32Array((pairs.length / 2) * leds);
    for (let i = 0; i < pairs.length / 2; i++)
      if (pairs[2 * i + 1] > 0) drives[i * leds + pairs[2 * i + 1] - 1] = pairs[2 * i];
  }
  const faulty = call === at ? fault : undefined;
  const dimming = existsSync('share') ? Number(readFileSync('share', 'utf8')) : share;
  const scaled = gains.map((row) =>
    row.map((gain) => gain * (faulty === 'clipped' ? 2 : faulty === 'dark' ? 0 : dimming)),
  );
  const { length: width } = gains;
  const random = generator(call);
  let { readings } = capture(
    drives,
    leds,
    { ...settings, gains: scaled, ...(faulty === 'slow' && { receiveRate: 50e6 }) },
    random,
  );
  const part = (from, to = 1) =>
    readings.subarray(...[from, to].map((end) => width * Math.floor((end * readings.length) / width)));
  const joined = (...parts) => new Int8Array(Buffer.concat(parts.map((one) => new Uint8Array(one))));
  if (faulty === 'fails') throw new Error('VI_ERROR_TMO');
  if (faulty === 'hangs') return void setInterval(() => {}, 1000);
  if (faulty === 'silent') return;
  if (faulty === 'nothing') return writeFileSync(recordingPath, '');
  if (faulty === 'stale') return writeFileSync(recordingPath, readFileSync('last.npy'));
  if (faulty === 'short') readings = part(0, 0.6);
  if (faulty === 'late')
    readings = joined(
      part(0.3),
      new Int8Array(part(0, 0.4).length).map(() => 105 + 2 * random.gaussian()),
    );
  if (faulty === 'early')
    readings = joined(
      new Int8Array(part(0, 0.5).length).map(() => 105 + 2 * random.gaussian()),
      part(0, 0.7),
    );
  if (faulty === 'empty') readings.fill(0);
  if (faulty === 'padded') part(0.3, 0.31).fill(0);
  if (faulty === 'slipped') readings = joined(part(0, 0.3), part(0.3).subarray(40 * width));
  const header = `{'descr': '|i1', 'fortran_order': False, 'shape': (${readings.length / width}, ${width}), }`;
  const bytes = Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\0\x76\0${header.padEnd(117)}\n`, 'latin1'),
    new Uint8Array(readings),
  ]);
  writeFileSync(recordingPath, faulty === 'torn' ? bytes.subarray(0, bytes.length / 2) : bytes);
  if (fault === 'stale') writeFileSync('last.npy', bytes);
}

if (process.argv[1] === fileURLToPath(import.meta.url))
  command(JSON.parse(process.argv[2]), ...process.argv.slice(3));
