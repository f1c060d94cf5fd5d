"""MNE-Python's free eLORETA, or sLORETA's resolution: JOB AVERAGE FORWARD NOISE OUT.npy."""

import sys

import mne
import numpy as np
from mne import minimum_norm

job, recording, leadfield, noise, out = sys.argv[1:]
mne.set_log_level("ERROR")
average, forward = mne.read_evokeds(recording)[0], mne.read_forward_solution(leadfield)
settings = {"fixed": True} if job == "resolution" else {"loose": 1.0}
inverse = minimum_norm.make_inverse_operator(average.info, forward, mne.read_cov(noise), **settings)
if job == "eloreta":
    np.save(out, minimum_norm.apply_inverse(average, inverse, 1 / 9, "eLORETA").data)
else:
    forward = mne.convert_forward_solution(forward, force_fixed=True)
    whole = minimum_norm.make_inverse_resolution_matrix(forward, inverse, "sLORETA")
    maps = [
        minimum_norm.resolution_metrics(whole, inverse["src"], "psf", name)
        for name in ("peak_err", "sd_ext")
    ]
    np.save(out, np.hstack([one.data for one in maps]) / 100)
