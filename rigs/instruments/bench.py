"""A command for cabm's waveform driver. It plays one file, and saves what the photodiodes saw.

    command: [python3, bench.py]        (on Windows: [py, bench.py])

As it stands it models the instruments. Replace the two marked functions to work your own.
"""
import sys

import numpy as np

SEND_RATE = 40e6  # as in the rig file
RECEIVE_RATE = 62.5e6
PHOTODIODES = 2


def play(drives):
    """REPLACE: load the generator with `drives` (a row a sample, a column an LED, from 0 to 1), for one burst."""
    play.drives = drives


def record(seconds):
    """REPLACE: arm the oscilloscope, start the burst, and return at least `seconds` of it, a column a photodiode."""
    random = np.random.default_rng()
    leds = np.arange(play.drives.shape[1])
    gains = np.array([0.3 + 0.7 * ((0.4 + 0.29 * n + leds * (0.618 + 0.171 * n)) % 1) for n in range(PHOTODIODES)])
    light = np.pad(play.drives @ gains.T, ((0, 1), (0, 0)))
    # LEDs of 7 MHz, as a first-order lag at the start of each sample.
    corner = 2 * np.pi * 7e6 / SEND_RATE
    lag = -np.expm1(-corner) * np.exp(-corner * np.arange(40))
    lagging = np.stack([np.convolve(column, np.r_[0, lag])[: len(light)] for column in light.T], axis=1)
    # An oscilloscope of 8 bits, whose clock is 50 ppm fast and which starts early.
    times = (np.arange(int(seconds * RECEIVE_RATE)) - random.uniform(50, 100)) / (RECEIVE_RATE * (1 + 50e-6)) * SEND_RATE
    times = np.clip(times, 0, len(light) - 1)
    at = times.astype(int)
    volts = light[at] + (lagging[at] - light[at]) * np.exp(-corner * (times - at))[:, None]
    return np.clip(np.round(180 * volts - 100 + random.normal(0, 2, volts.shape)), -128, 127).astype(np.int8)


if __name__ == "__main__":
    sent, recording = sys.argv[-2:]
    drives = np.load(sent)
    play(drives)
    np.save(recording, record(1.01 * len(drives) / SEND_RATE + 2e-6))
