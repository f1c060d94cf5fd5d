"""The symmetric BEM beside OpenMEEG, and a larger head with and without its cache."""

from pathlib import Path

import numpy as np
from harness import DATA, headline, median_rdm, run_peer, run_pial, show, show_second_thread
from limits import KERNEL, Work, size_of


def operations(vertices: tuple[int, int, int], channels: int, sources: int) -> float:
    """Of three nested surfaces, from the inside out, with the zeros of their matrix left alone."""
    (v1, v2, v3), (t1, t2, t3) = vertices, (2 * count for count in vertices)
    steps = (v3, t2 + v2), (t2, v2 + t1 + v1), (v2, t1 + v1), (t1, v1), (v1, 0)
    factors = sum(own**3 / 3 + own**2 * rest + own * rest**2 for own, rest in steps)
    solves = sum(2 * channels * (own**2 + 2 * own * rest) for own, rest in steps)
    pairs = t1**2 + t2**2 + t3**2 / 2 + 2 * t1 * t2 + t2 * t3
    gains = sources * (3 * KERNEL * t1 + 2 * channels * (v1 + t1))
    return 9 * KERNEL * pairs + factors + solves + gains


def main(folder: Path) -> None:
    head = DATA / "openmeeg-head"
    geom, dipoles = head / "head_model.geom", head / "cortex_dipoles.txt"
    electrodes = head / "eeg_channels_locations.txt"
    ours, theirs = folder / "ours.npy", folder / "theirs.npy"
    call = ["forward", "--head", geom, "--sensors", electrodes, "--kind", "eeg", "-o", ours]

    cost = run_pial(*call, "--sources", dipoles)
    peer = run_peer("openmeeg_gain", geom, geom.with_suffix(".cond"), dipoles, electrodes, theirs)
    rdm = median_rdm(np.load(ours), np.load(theirs))
    work = Work(operations((785, 842, 870), 60, 16619), copied=size_of(dipoles, ours))
    job = "symmetric BEM, EEG, 5,743 unknowns, 16,619 sources"
    headline(job, cost, "OpenMEEG", peer, f"RDM {rdm:.0e}", work)
    show_second_thread(*call, "--sources", dipoles, turns=6)

    template = DATA / "template-head"
    surfaces = ",".join(
        str(template / f"{name}_2562.surf.gii") for name in ("iskull", "oskull", "scalp")
    )
    call = ["forward", "--head", surfaces, "--sources", template / "cortex_20484.surf.gii"]
    call += ["--sensors", DATA / "ecog-rest" / "electrodes.tsv", "--kind", "ecog", "-o", ours]
    show("ECoG, 17,926 unknowns, 20,484 sources", run_pial(*call, repeats=1))
    call += ["--cache", folder / "cache"]
    show("  filling --cache", run_pial(*call, repeats=1))
    show("  from --cache", run_pial(*call, repeats=2))
