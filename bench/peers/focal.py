"""MNE-Python's focal methods: focal.py JOB EVOKED COVARIANCE [FORWARD]."""

import sys

import mne

job, evoked_file, noise_file, *forward_file = sys.argv[1:]
mne.set_log_level("error")
evoked = mne.read_evokeds(evoked_file, 0).pick("meg", exclude="bads")
noise = mne.read_cov(noise_file)
if job == "dipole-fit":
    sphere = mne.make_sphere_model((0, 0, 0.04), None)
    dipoles, _ = mne.fit_dipole(evoked.crop(0.07, 0.12), noise, sphere)
    print((1e3 * dipoles.pos).tolist())
else:
    forward = mne.read_forward_solution(forward_file[0])
    evoked.crop(0.05, 0.15)
    if job == "rap-music":
        mne.beamformer.rap_music(evoked, forward, noise, n_dipoles=2)
    else:
        mne.inverse_sparse.mixed_norm(evoked, forward, noise, alpha=40, loose=1.0, depth=0.8)
