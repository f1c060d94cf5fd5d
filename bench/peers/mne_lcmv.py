"""MNE-Python's beamformer on fixed sources: AVERAGE FORWARD OUT.npy."""

import sys

import mne
import numpy as np

recording, leadfield, out = sys.argv[1:]
mne.set_log_level("ERROR")
average = mne.read_evokeds(recording)[0].set_eeg_reference(projection=True, ch_type="ecog")
forward = mne.convert_forward_solution(mne.read_forward_solution(leadfield), force_fixed=True)
values, freedom = average.data, len(average.times) - 1
moment = mne.Covariance(values @ values.T / freedom, average.ch_names, [], [], freedom)
white = mne.Covariance(np.full(len(values), 4e-12), average.ch_names, [], [], freedom)
filters = mne.beamformer.make_lcmv(
    average.info, forward, moment, 0.05, white, rank="info", weight_norm=None
)
np.save(out, mne.beamformer.apply_lcmv(average, filters).data)
