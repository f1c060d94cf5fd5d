"""The beamformer beside MNE-Python: a source planted in real ECoG, 64 contacts, 20,484 sources."""

from pathlib import Path

import mne
import numpy as np
from harness import DATA, apart, headline, run_peer, run_pial
from limits import Work, size_of

REST, TEMPLATE = DATA / "ecog-rest", DATA / "template-head"
CHANNELS, SOURCES, SAMPLES = 64, 20484, 217


def write_inputs(average: Path, leadfield: Path) -> None:
    layers = [str(TEMPLATE / f"{name}_2562.surf.gii") for name in ("iskull", "oskull", "scalp")]
    matrix = leadfield.with_suffix(".npy")
    run_pial(
        *("forward", "--head", ",".join(layers), "--vertices", 642, "--kind", "ecog"),
        *("--sources", TEMPLATE / "cortex_20484.surf.gii", "--sensors", REST / "electrodes.tsv"),
        *("-o", leadfield, "-o", matrix),
        repeats=1,
    )
    raw, gain = mne.io.read_raw_edf(REST / "rest.edf", verbose="ERROR"), np.load(matrix)
    noise = raw.get_data(stop=SAMPLES)
    source = np.argsort(np.linalg.norm(gain, axis=0))[-500]
    signal = np.outer(gain[:, source], np.hanning(SAMPLES))
    values = noise + 3 * signal * noise.std() / signal.std()
    info = mne.create_info(raw.ch_names, raw.info["sfreq"], "ecog")
    mne.EvokedArray(values, info).save(average, verbose="ERROR")


def main(folder: Path) -> None:
    average, leadfield = folder / "planted-ave.fif", folder / "grid-fwd.fif"
    ours, theirs = folder / "ours.npy", folder / "theirs.npy"
    write_inputs(average, leadfield)
    cost = run_pial(
        *("localize", average, "--leadfield", leadfield, "--orientation", "fixed", "-o", ours),
        *("--loading", 0.05, "--eigenspace", "none"),
    )
    peer = run_peer("mne_lcmv", average, leadfield, theirs)
    work = Work(0, SOURCES * CHANNELS * (CHANNELS + 2 * SAMPLES), size_of(leadfield, ours))
    job = "lcmv, 64 channels, 20,484 sources"
    headline(job, cost, "MNE-Python", peer, apart(ours, theirs), work)
