"""eLORETA and resolution metrics beside MNE-Python: 366 channels and 8,196 sources."""

from pathlib import Path

import mne
import nibabel
from harness import DATA, apart, headline, run_peer, run_pial, show
from limits import Work, size_of, whitening

CASE = DATA / "meg-eeg-auditory"
AVERAGE, NOISE = CASE / "left-auditory-ave.fif", CASE / "noise-cov.fif"
BEM = CASE / "sample" / "bem" / "sample-1280-1280-1280-bem.fif"
RANK, SAMPLES, ROUNDS = 360, 421, 7  # the last are those that eLORETA takes here


def write_leadfield(folder: Path, count: int) -> Path:
    """Of the template's cortex, shrunk into the subject's skull."""
    cortex = nibabel.load(DATA / "template-head" / f"cortex_{count}.surf.gii")
    points, triangles = cortex.agg_data(("pointset", "triangle"))
    skull = 1e3 * mne.read_bem_surfaces(BEM, verbose="ERROR")[-1]["rr"]
    points = 0.75 * (points - points.mean(0)) + skull.mean(0) + (0, 0, 5)
    halves, size = [folder / "lh.cortex", folder / "rh.cortex"], count // 2
    for side, path in enumerate(halves):
        own = triangles[triangles[:, 0] // size == side] - side * size
        nibabel.freesurfer.write_geometry(path, points[side * size :][:size], own)
    leadfield = folder / f"{count}-fwd.fif"
    words = ["--head", BEM, "--model", "collocation", "--sensors", AVERAGE, "--orientation", "free"]
    words += ["--trans", CASE / "head-mri-trans.fif", "--sources", f"{halves[0]},{halves[1]}"]
    run_pial("forward", *words, "-o", leadfield, repeats=1)
    return leadfield


def main(folder: Path) -> None:
    ours, theirs = folder / "ours.npy", folder / "theirs.npy"

    leadfield = write_leadfield(folder, 8196)
    inputs = ["--leadfield", leadfield, "--noise", NOISE, "-o", ours, "--orientation"]

    cost = run_pial("localize", AVERAGE, "--method", "eloreta", *inputs, "free", repeats=3)
    peer = run_peer("mne_inverse", "eloreta", AVERAGE, leadfield, NOISE, theirs)
    columns = 3 * 8196
    products = (2 * ROUNDS + 2) * columns * RANK**2 + 2 * columns * RANK * SAMPLES
    work = Work(0, whitening(RANK, columns) + products, size_of(leadfield, ours))
    job = "eloreta, 366 channels, 8,196 free sources"
    headline(job, cost, "MNE-Python", peer, apart(ours, theirs), work)

    resolution = "resolution", "--method", "sloreta"
    cost = run_pial(*resolution, "--metric", "peak-error,spread", *inputs, "fixed")
    peer = run_peer("mne_inverse", "resolution", AVERAGE, leadfield, NOISE, theirs)
    products = 3 * 8196 * RANK**2
    work = Work(2 * 8196**2 * RANK, whitening(RANK, 8196) + products, size_of(leadfield))
    job = "resolution, sLORETA, 8,196 sources"
    headline(job, cost, "MNE-Python", peer, apart(ours, theirs), work)
    show("  all nine metrics", run_pial(*resolution, *inputs, "fixed", repeats=2))

    inputs[1] = write_leadfield(folder, 20484)
    for orientation in ("fixed", "free"):
        cost = run_pial(*resolution, *inputs, orientation, repeats=1)
        show(f"  20,484 {orientation} sources", cost)
