"""Dipole fits, RAP-MUSIC and the mixed norm on 305 MEG channels, beside MNE-Python."""

import json
from pathlib import Path

import numpy as np
from harness import DATA, headline, run_peer, run_pial, show
from limits import SARVAS, Work, size_of, whitening

FOLDER = DATA / "meg-eeg-auditory"
FILES = FOLDER / "left-auditory-ave.fif", FOLDER / "noise-cov.fif"
SPHERE = "--model", "sphere", "--origin", "0,0,40"
LOCALIZE = "localize", FILES[0], "--noise", FILES[1], "--pick", "meg", "--method"


def fit_dipoles() -> None:
    ours = run_pial(*LOCALIZE, "dipole-fit", *SPHERE, "--window", "70,120", "--json", repeats=15)
    theirs = run_peer("focal", "dipole-fit", *FILES)
    found = [dipole["position_mm"] for dipole in json.loads(ours.printed)["dipoles"]]
    distances = np.linalg.norm(np.subtract(found, json.loads(theirs.printed)), axis=1)
    # A scan of a grid, and then for each sample four steps, each with a gain and its derivatives.
    points = 1000 + 31 * 4 * 4
    fields, scan = points * 305 * 4 * SARVAS, 2 * 3000 * 305 * 31
    work = Work(0, fields + whitening(305, 3 * points) + scan, size_of(*FILES))
    error = f"median {np.median(distances):.2f} mm apart"
    headline("dipole-fit, 31 samples, 305 MEG channels", ours, "MNE-Python", theirs, error, work)


def main(folder: Path) -> None:
    fit_dipoles()
    forward = folder / "grid-fwd.fif"
    grid = "--radii", "80", "--sources", "grid:6", "--sensors", FILES[0], "--pick", "meg"
    run_pial("forward", *SPHERE, *grid, "-o", forward, repeats=1)
    for method, setting in [("rap-music", ("--count", 2)), ("mxne", ("--alpha", 40))]:
        ours = run_pial(*LOCALIZE, method, *setting, "--leadfield", forward, "--window", "50,150")
        theirs = run_peer("focal", method, *FILES, forward)
        show(f"{method}, 61 samples, a free 6 mm grid", ours, "MNE-Python", theirs)
