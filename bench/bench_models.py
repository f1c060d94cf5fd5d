"""Collocation and the spheres beside MNE-Python: 366 channels and 8,196 free sources."""

from pathlib import Path

import mne
import numpy as np
from harness import DATA, headline, median_rdm, run_peer, run_pial, show, show_second_thread
from limits import KERNEL, Work, size_of

CASE = DATA / "meg-eeg-auditory"
AVERAGE, TRANS = CASE / "left-auditory-ave.fif", CASE / "head-mri-trans.fif"


def write_inputs(bem: Path, points: Path) -> None:
    """The subject's three surfaces of 5,120 triangles, and points inside both head and spheres."""
    surfaces = mne.make_bem_model("sample", ico=None, subjects_dir=CASE, verbose="ERROR")
    mne.write_bem_surfaces(bem, surfaces, verbose="ERROR")
    inner = surfaces[-1]["rr"]
    random = np.random.default_rng(0)
    shares = 0.8 * random.random((20000, 1)) ** (1 / 3)
    drawn = inner.mean(0) + shares * (random.choice(inner, 20000) - inner.mean(0))
    transform = mne.read_trans(TRANS)
    to_mri = transform["trans"] if transform["to"] == 5 else np.linalg.inv(transform["trans"])
    centre = (to_mri @ [0, 0, 0.04, 1])[:3]
    np.savetxt(points, drawn[np.linalg.norm(drawn - centre, axis=1) < 0.08][:8196], "%.6f")


def operations(vertices: int, channels: int, sources: int) -> float:
    """Of collocation: the whole head, and the brain alone."""
    solves = sum(2 * n**3 / 3 + 2 * n**2 * channels for n in (3 * vertices, vertices))
    return 3 * KERNEL * 18 * vertices**2 + solves + sources * vertices * (KERNEL + 6 * channels)


def main(folder: Path) -> None:
    bem, points = folder / "sample-bem.fif", folder / "points.txt"
    ours, theirs = folder / "ours.npy", folder / "theirs.npy"
    write_inputs(bem, points)
    call = ["forward", "--sensors", AVERAGE, "--trans", TRANS, "--sources", points, "-o", ours]
    spheres = ["--origin", "0,0,40", "--radii", "88.2,93.1,98"]
    for head, rows in (
        (bem, {"collocation": ["--head", bem], "bem": ["--head", bem]}),
        ("sphere", {"sphere": spheres, "berg": spheres}),
    ):
        peer = run_peer("mne_forward", head, AVERAGE, TRANS, points, theirs)
        for model, geometry in rows.items():
            cost = run_pial(*call, *geometry, "--model", model, repeats=1 if model == "bem" else 3)
            gain, truth = np.load(ours), np.load(theirs)
            meg = median_rdm(gain[:306], truth[:306], potentials=False)
            error = f"RDM {meg:.0e} MEG, {median_rdm(gain[306:], truth[306:]):.0e} EEG"
            if model != "collocation":
                show(model, cost, "MNE-Python", peer, error)
                continue
            job = "collocation, 3 × 5,120 triangles, 366 channels, 8,196 free sources"
            work = Work(operations(2562, 366, 8196), copied=size_of(bem, ours))
            headline(job, cost, "MNE-Python", peer, error, work)
            show_second_thread(*call, *geometry, "--model", model, turns=2)
    overlapping = ["--head", bem, "--model", "overlapping-spheres", "--pick", "meg"]
    show("overlapping-spheres, MEG alone", run_pial(*call, *overlapping))
