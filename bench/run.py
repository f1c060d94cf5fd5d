"""Runs every bench_NAME.py, or those named. Each has a main(folder) for its temporary files."""

import importlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import DATA, HEADLINES, PIAL
from limits import rates


def main() -> None:
    if not DATA.is_dir():
        sys.exit(f"The benchmarks need the test data, which is not in {DATA}. Set PIAL_DATA.")
    known = sorted(
        path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
    )
    if os.environ.pop("OPENBLAS_CORETYPE", None):
        print("OPENBLAS_CORETYPE is lifted, for pial and for its peers.", flush=True)
    subprocess.run([PIAL, "--version"], check=True)
    unknown = set(sys.argv[1:]) - set(known)
    if unknown:
        sys.exit(f"There is no benchmark {unknown.pop()}. The names are {', '.join(known)}.")
    best = rates()
    print(
        f"This machine: {best.single / 1e9:.0f} and {best.double / 1e9:.0f} GFLOP/s in single and "
        f"double precision; it copies {best.copied / 1e9:.0f} GB/s."
    )
    for name in sys.argv[1:] or known:
        print(f"\n{name}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            importlib.import_module(f"bench_{name}").main(Path(folder))
    if HEADLINES:
        print("\n| Job | pial | MB | Peer | Its time | MB | Ratio | Error | Of the limit |")
        print("|---" * 9 + "|", *HEADLINES, sep="\n")


if __name__ == "__main__":
    main()
