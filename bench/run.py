"""Runs every bench_NAME.py, or those named. Each has a main(folder) for its temporary files."""

import importlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import DATA, HEADLINES, PIAL, show_headlines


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
    for name in sys.argv[1:] or known:
        print(f"\n{name}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            importlib.import_module(f"bench_{name}").main(Path(folder))
    if HEADLINES:
        show_headlines()


if __name__ == "__main__":
    main()
