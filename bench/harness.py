"""Times whole processes, and prints pial beside a peer."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from limits import Work, best_rates, least_seconds, measure_rates

ROOT = Path(__file__).resolve().parent.parent
PIAL = Path(os.environ.get("PIAL", ROOT / "build" / "pial"))
DATA = Path(os.environ.get("PIAL_DATA", ROOT.parent / "shared" / "data"))


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    printed: str


HEADLINES: list[tuple[list[str], Work, float]] = []


def measure(*words: object, repeats: int = 1) -> Cost:
    """The least wall time of a process, and its peak memory.

    GNU time starts it: a child of this process would inherit its memory peak.
    """
    costs = []
    for _ in range(repeats):
        with tempfile.NamedTemporaryFile("r") as report:
            call = ["time", "-f", "%M", "-o", report.name, *map(str, words)]
            start = time.perf_counter()
            done = subprocess.run(call, capture_output=True, text=True, check=False)
            seconds = time.perf_counter() - start
            if done.returncode:
                raise RuntimeError(f"{' '.join(call[5:])} failed:\n{done.stderr}")
            costs.append(Cost(seconds, int(report.read()) * 1024 / 1e6, done.stdout))
    return min(costs, key=lambda cost: cost.seconds)


def run_pial(*words: object, repeats: int = 5) -> Cost:
    return measure(PIAL, *words, "--quiet", repeats=repeats)


def run_peer(script: str, *words: object) -> Cost:
    """Runs bench/peers/SCRIPT.py; twice if it is quick, so that its start too is a warm one."""
    call = sys.executable, ROOT / "bench" / "peers" / f"{script}.py", *words
    first = measure(*call)
    again = measure(*call) if first.seconds < 12 else first
    return min(first, again, key=lambda cost: cost.seconds)


def show(
    job: str, ours: Cost, peer: str = "", theirs: Cost | None = None, remark: str = ""
) -> None:
    line = f"{job:<52}{ours.seconds:8.3f} s{ours.megabytes:6.0f} MB"
    if theirs:
        line += f"  | {peer:<11}{theirs.seconds:7.2f} s{theirs.megabytes:6.0f} MB"
        line += f"  | {theirs.seconds / ours.seconds:6.1f} x"
    print(f"{line}  {remark}".rstrip(), flush=True)


def headline(job: str, ours: Cost, peer: str, theirs: Cost, error: str, work: Work) -> None:
    """Shows a job that is also a row of the closing table."""
    measure_rates()
    show(job, ours, peer, theirs, error)
    costs = [f"{cost.seconds:.3g} s | {cost.megabytes:,.0f}" for cost in (ours, theirs)]
    ratio = f"{theirs.seconds / ours.seconds:.0f}"
    HEADLINES.append(([job, costs[0], peer, costs[1], ratio, error], work, ours.seconds))


def show_headlines() -> None:
    best = best_rates()
    print(
        f"\nThis machine: {best.single / 1e9:.0f} and {best.double / 1e9:.0f} GFLOP/s in single "
        f"and double precision; it copies {best.copied / 1e9:.0f} GB/s.\n"
    )
    print("| Job | pial | MB | Peer | Its time | MB | Ratio | Error | Of the limit |")
    print("|---" * 9 + "|")
    for cells, work, seconds in HEADLINES:
        print("|", " | ".join(cells), f"| {100 * least_seconds(work) / seconds:.0f} % |")


def show_second_thread(*words: object, turns: int) -> None:
    """One thread and two, in turns with a large product, so that all meet the same machine."""
    seconds: dict[int, list[float]] = {1: [], 2: []}
    products: dict[int, list[float]] = {1: [], 2: []}
    for _ in range(turns):
        for threads in 1, 2:
            seconds[threads].append(run_pial(*words, "--threads", threads, repeats=2).seconds)
            products[threads].append(measure_rates(threads).single)
    ours, best = min(seconds[1]) / min(seconds[2]), max(products[2]) / max(products[1])
    print(
        f"  a second thread: {min(seconds[1]):.3g} s to {min(seconds[2]):.3g} s, a gain of "
        f"{ours:.2f}; {100 * ours / best:.0f} % of a large product's {best:.2f}",
        flush=True,
    )


def apart(ours: Path, theirs: Path) -> str:
    mine, peers = np.load(ours), np.load(theirs)
    return f"values differ by {np.linalg.norm(mine - peers) / np.linalg.norm(peers):.0e}"


def median_rdm(ours: np.ndarray, theirs: np.ndarray, potentials: bool = True) -> float:
    """The median distance between unit-length topographies, over the sources that pial used."""
    used = ours.any(axis=0)
    pair = [gain[:, used] - potentials * gain[:, used].mean(axis=0) for gain in (ours, theirs)]
    first, second = (gain / np.linalg.norm(gain, axis=0) for gain in pair)
    return float(np.median(np.linalg.norm(first - second, axis=0)))
