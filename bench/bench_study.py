"""The beamformer's sweep beside NumPy; its memory; and two ranks beside two processes."""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from harness import DATA, PIAL, headline, measure, run_peer, run_pial, show
from limits import Work, size_of

HEAD = DATA / "openmeeg-head"
TRIALS, RANK, SAMPLES = 2000, 55, 151


def main(folder: Path) -> None:
    stored, matrix = folder / "occipital.h5", folder / "occipital.npy"
    run_pial(
        *("forward", "--head", HEAD / "head_model.geom", "--sources", HEAD / "cortex_dipoles.txt"),
        *("--sensors", HEAD / "grid_occipital.txt", "--kind", "ecog", "-o", stored, "-o", matrix),
        repeats=1,
    )
    sweep = "study", "sweep", "--leadfield", stored, "--snr", "6,4,1"
    ours = run_pial(*sweep, "--trials", TRIALS, "--json", repeats=3)
    theirs = run_peer("sweep", matrix, TRIALS, 6, 4, 1)
    rows = zip(json.loads(ours.printed)["results"], json.loads(theirs.printed), strict=True)
    worst = max(abs(row["missed_percent"] - missed) for row, (missed, _) in rows)
    # A trial's covariance, its eigenvalues and its inverse root. Few sources need trying.
    work = Work(0, 3 * TRIALS * (RANK**2 * SAMPLES + 2 * RANK**3), size_of(stored))
    error = f"missed trials differ by {worst:.1f} % of all"
    headline(f"study sweep, 3 × {TRIALS:,} trials", ours, "NumPy", theirs, error, work)
    show("  3 × 16,615 trials", run_pial(*sweep, repeats=1))
    program = PIAL.with_name("pial-mpi")
    if not program.exists() or not shutil.which("mpirun"):
        return
    alone = run_pial(*sweep, "--threads", 1, repeats=1)
    with ThreadPoolExecutor(2) as pool:
        pair = list(pool.map(lambda _: run_pial(*sweep, "--threads", 1, repeats=1), range(2)))
    os.environ.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
    os.environ.update(OMPI_MCA_rmaps_base_oversubscribe="1")
    ranks = measure("mpirun", "-n", 2, program, *sweep, "--threads", 1, "--quiet")
    of_processes = 2 * alone.seconds / max(cost.seconds for cost in pair)
    of_ranks = alone.seconds / ranks.seconds
    remark = f"gain {of_ranks:.2f}: {100 * of_ranks / of_processes:.0f} % of two processes' gain"
    show("the same on two one-thread ranks", ranks, remark=remark)
