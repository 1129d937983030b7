"""Synchronises, equalises and slices 4-PAM at eight samples a symbol. Prints the bits and the bit errors."""
import sys

import numpy as np
from scipy import signal

sent, received = (np.load(path) for path in sys.argv[1:3])
TRAIN, TAPS = 50_000, 31
halves = signal.resample_poly(received - received.mean(), 1, 4)
template = np.repeat(sent[:4096] - sent.mean(), 2)
start = np.argmax(np.abs(signal.fftconvolve(halves, template[::-1], "valid")))
windows = np.lib.stride_tricks.sliding_window_view(halves[start - TAPS // 2 :], TAPS)[::2][: len(sent)]
taps = np.linalg.lstsq(np.c_[windows[:TRAIN], np.ones(TRAIN)], sent[:TRAIN], rcond=None)[0]
decided = np.clip(np.rint(windows @ taps[:-1] + taps[-1]), 0, 3).astype(int)[TRAIN:]
wrong = (decided ^ decided >> 1) ^ (sent[TRAIN:].astype(int) ^ sent[TRAIN:].astype(int) >> 1)
print(2 * len(wrong), int(((wrong & 1) + (wrong >> 1)).sum()))
