"""The whole particle filter, lead field included, beside NumPy's likelihoods alone."""

import json
from pathlib import Path

import numpy as np
from harness import DATA, Cost, headline, run_peer, run_pial, show
from limits import SARVAS, Work, size_of, whitening

CASE = DATA / "six-sources"
SAMPLES, CHANNELS, SOURCES = 401, 204, 13132


def track(particles: int, *words: object) -> Cost:
    return run_pial(
        *("localize", CASE / "six-ave.fif", "--method", "particles", "--baseline", "-100,0"),
        *("--model", "sphere", "--origin", "0,0,40", "--sources", CASE / "grid.txt"),
        *("--particles", particles, "--json", *words),
        repeats=5 if particles == 10000 else 1,
    )


def main(_: Path) -> None:
    peer = run_peer("particle_likelihoods", 10000, SAMPLES, CHANNELS, SOURCES)
    usual = track(10000)
    found = np.array([peak["position_mm"] for peak in json.loads(usual.printed)["peaks"]])
    truth = np.loadtxt(CASE / "truth.tsv", skiprows=1, usecols=(0, 1, 2))
    worst = np.linalg.norm(truth[:, None] - found, axis=2).min(axis=1).max()
    # The lead field; each source's product with each sample; a 6 × 6 solve for each particle.
    gains = SOURCES * CHANNELS * 4 * SARVAS + whitening(CHANNELS, 3 * SOURCES)
    tracking = SAMPLES * (6 * SOURCES * CHANNELS + 10000 * 150)
    needed = Work(tracking, gains, size_of(CASE / "six-ave.fif", CASE / "grid.txt"))
    error = f"within {worst:.1f} mm of the true sources"
    headline("particles, 10,000 on six sources", usual, "NumPy", peer, error, needed)
    for job, work, cost in (
        ("40,000 particles", 4.0, track(40000)),
        ("100,000 particles", 10.0, track(100000)),
        ("201 samples", 0.5, track(10000, "--window", "-100,100")),
    ):
        remark = f"{cost.seconds / usual.seconds:.2f} x the time for {work:g} x the work"
        show(f"  {job}", cost, remark=remark)
