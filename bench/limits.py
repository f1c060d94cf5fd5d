"""What this machine allows: the time that a job's arithmetic and bytes need at its best rates."""

import json
import os
import subprocess
import sys
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np

# Operations for one value of 1/r and its gradient, and for Sarvas's field at one point of a coil.
KERNEL, SARVAS = 15, 50


@dataclass(frozen=True)
class Work:
    """Operations in single and in double precision, and bytes copied; or those of one second."""

    single: float = 0
    double: float = 0
    copied: float = 0


MEASURED: list[Work] = []


def measure_rates(threads: int | None = None) -> Work:
    names = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS") if threads else ()
    printed = subprocess.check_output(
        [sys.executable, Path(__file__).parent / "peers" / "machine.py"],
        env={**os.environ, **dict.fromkeys(names, str(threads))},
    )
    MEASURED.append(Work(**json.loads(printed)))
    return MEASURED[-1]


def best_rates() -> Work:
    """Of all that were measured: a shared machine is often slower than it can be."""
    return Work(*np.max([astuple(one) for one in MEASURED], axis=0))


def least_seconds(work: Work) -> float:
    best = best_rates()
    return work.single / best.single + work.double / best.double + work.copied / best.copied


def size_of(*files: Path) -> int:
    return sum(file.stat().st_size for file in files)


def whitening(channels: int, columns: int) -> float:
    """A covariance's Cholesky factor, and a triangular solve for each column of gains or data."""
    return channels**3 / 3 + channels**2 * columns
