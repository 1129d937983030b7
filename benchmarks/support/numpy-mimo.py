"""Maximum-likelihood Monte Carlo in vectorised float32 NumPy. Prints bit errors and the loop's CPU seconds.

Takes JSON with `points` (by label), `sigma` and `symbols`. The nearest point comes from one matrix product,
in batches that fit the cache, which is several times faster than broadcasting the differences.
"""
import json
import sys
import time

import numpy as np

BATCH = 8192

job = json.loads(sys.argv[1])
points = (np.array(job["points"]) / job["sigma"]).astype(np.float32)
transposed = np.ascontiguousarray(points.T)
halves = (points * points).sum(axis=1) / 2
ones = np.array([bin(word).count("1") for word in range(len(points))], dtype=np.uint8)
random = np.random.default_rng(1)

start = time.process_time()
errors = 0
for left in range(job["symbols"], 0, -BATCH):
    sent = random.integers(len(points), size=min(left, BATCH))
    samples = random.standard_normal((len(sent), points.shape[1]), dtype=np.float32)
    samples += points.take(sent, axis=0)
    scores = samples @ transposed
    scores -= halves
    errors += int(ones.take(scores.argmax(axis=1) ^ sent).sum())
print(errors, time.process_time() - start)
