"""The same calls of libpial from Python and from C, in turns."""

import ctypes
import os
import subprocess
import sys
import time
import warnings
from pathlib import Path

from harness import PIAL, ROOT

sys.path.insert(0, str(ROOT / "python"))

import pial  # noqa: E402

ENVIRONMENT = dict(os.environ)


def compare(job: str, caller: Path, turns: int, command: str, keywords: dict[str, object]) -> None:
    words = [str(word) for pair in keywords.items() for word in pair]
    from_c, from_python = [], []
    with subprocess.Popen(
        [caller, command, *words],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        env=ENVIRONMENT,
    ) as process:
        assert process.stdin and process.stdout
        for _ in range(turns):
            process.stdin.write(b"\n")
            from_c.append(float(process.stdout.readline()))
            time.sleep(0.02)  # lets the other side's threads go to sleep
            start = time.perf_counter()
            getattr(pial, command)(**keywords, quiet=True)
            from_python.append(time.perf_counter() - start)
            time.sleep(0.02)
    ours, theirs = min(from_python), min(from_c)
    print(
        f"{job:<40}Python {1e3 * ours:8.2f} ms  | C {1e3 * theirs:8.2f} ms"
        f"  | {100 * (ours / theirs - 1):+5.1f} %",
        flush=True,
    )


def keep_freed_memory() -> None:
    """On both sides. Otherwise malloc's past decides how many pages a call must fault in anew."""
    for name, setting, size in ("TRIM", -1, 1 << 30), ("MMAP", -3, 1 << 25):
        ctypes.CDLL(None).mallopt(setting, size)
        ENVIRONMENT[f"MALLOC_{name}_THRESHOLD_"] = str(size)


def main(folder: Path) -> None:
    keep_freed_memory()
    caller, build, demo = folder / "call_from_c", PIAL.parent, folder / "demo"
    source = ROOT / "bench" / "peers" / "call_from_c.c"
    flags = [f"-I{ROOT / 'include'}", f"-L{build}", f"-Wl,-rpath,{build}", "-lpial"]
    subprocess.run(["cc", "-O2", source, "-o", caller, *flags], check=True)
    geometry: dict[str, object] = {
        "head": demo / "head.geom",
        "sources": demo / "cortex.gii",
        "sensors": demo / "electrodes.tsv",
        "kind": "ecog",
        "frame": "mri",
    }
    problem: dict[str, object] = {
        "recording": demo / "response.edf",
        "leadfield": folder / "gain.h5",
        "baseline": "0,7800",
        "window": "7800,8100",
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pial.PialWarning)
        pial.demo(demo, quiet=True)
        pial.forward(**geometry, output=folder / "gain.h5", quiet=True)
        compare("forward, the demo's grid", caller, 10, "forward", geometry)
        for method in ("lcmv", "sloreta"):
            compare(f"localize, {method}", caller, 30, "localize", {**problem, "method": method})
