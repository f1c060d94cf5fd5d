"""The beamformer's sweep in NumPy, in batches of trials: sweep.py LEADFIELD TRIALS SNR..."""

import sys

import numpy as np

BATCH = 8
gain = np.load(sys.argv[1])
trials, ratios = int(sys.argv[2]), [float(word) for word in sys.argv[3:]]
channels = len(gain)
basis = np.linalg.svd(np.eye(channels) - 1 / channels)[2][:-1]
gain = basis @ gain[:, gain.any(axis=0)]
gain /= np.linalg.norm(gain, axis=0)
pulse = np.exp(-0.5 * ((np.arange(151) - 75) / 20) ** 2)
pulse *= np.sqrt(len(gain) / np.mean(pulse**2))
centered = (pulse - pulse.mean()) / np.linalg.norm(pulse - pulse.mean())
sources = ((np.arange(trials) + 0.5) * gain.shape[1] / trials).astype(int)
random = np.random.default_rng(0)
sums = np.zeros((len(ratios), 2))
for first in range(0, trials, BATCH):
    true = sources[first : first + BATCH]
    noise = random.standard_normal((len(true), len(gain), len(pulse)))
    for level, ratio in enumerate(ratios):
        data = noise + ratio * gain.T[true, :, None] * pulse
        values, vectors = np.linalg.eigh(data @ data.transpose(0, 2, 1) / (len(pulse) - 1))
        values += 0.05 * values.sum(axis=1, keepdims=True) / channels
        roots = (vectors / np.sqrt(values[:, None])).transpose(0, 2, 1)
        passed = (roots.reshape(-1, len(gain)) @ gain).reshape(len(true), len(gain), -1)
        found = np.einsum("trs,trs->ts", passed, passed).argmin(axis=1)
        courses = np.einsum("tr,trn->tn", vectors[:, :, -1], data)
        courses -= courses.mean(axis=1, keepdims=True)
        correlations = np.abs(courses @ centered) / np.linalg.norm(courses, axis=1)
        sums[level] += 100 * np.sum(found != true), correlations.sum()
print((sums / trials).tolist())
