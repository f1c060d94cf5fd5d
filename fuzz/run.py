"""Runs the fuzz targets in turn, going on after findings, until each has had its processor time.

WORK keeps each target's corpus, its findings with their logs, and runs.json, so a run can go on.
"""

import argparse
import json
import os
import re
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

HERE = Path(__file__).resolve().parent
TURN_SECONDS = 60
MEMORY_FOLDER = "/dev/shm" if os.path.isdir("/dev/shm") else None
FLAGS = ["-timeout=20", "-malloc_limit_mb=1024", "-rss_limit_mb=3072", "-max_len=100000"]


def last_number(pattern: str, log: str) -> int:
    return int(([0] + re.findall(pattern, log))[-1])


def cause_of(log: str) -> str:
    """The kind of finding and the innermost of pial's lines, which tell findings apart."""
    kind = re.search(r"SUMMARY: \w+: (?:\d+ byte\S+ )?([\w-]+)", log)
    place = re.search(r"#\d+ .* in (\w+) .*src/(?!base/)", log)
    return f"{kind[1] if kind else 'exit'}-{place[1] if place else 'elsewhere'}"


def run_timed(command: list, settings: dict[str, str]) -> tuple[bool, float, str]:
    """Whether it failed, the processor time that it took, and its log."""
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        process = subprocess.Popen(command, env=os.environ | settings, stdout=log, stderr=log)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        log.seek(0)
        return process.returncode != 0, usage.ru_utime + usage.ru_stime, log.read()


def take_turn(program: Path, work: Path, wanted: int, runs: dict, target: str) -> None:
    record = runs[target]
    seconds = min(TURN_SECONDS, int(wanted - record["seconds"]) + 2)
    corpus, found = work / "corpus" / target, work / "findings" / target
    corpus.mkdir(parents=True, exist_ok=True)
    found.mkdir(parents=True, exist_ok=True)
    given = [one for one in (HERE / "seeds" / target, HERE / "findings" / target) if one.is_dir()]
    with tempfile.TemporaryDirectory(dir=MEMORY_FOLDER) as folder:
        finding = Path(folder) / "finding"
        command = [program, f"--target={target}", *FLAGS, f"-max_total_time={seconds}"]
        command += [f"-exact_artifact_path={finding}", "-print_final_stats=1", corpus, *given]
        settings = {"TMPDIR": folder, "OMP_NUM_THREADS": "1", "UBSAN_OPTIONS": "print_stacktrace=1"}
        settings["ASAN_OPTIONS"] = "quarantine_size_mb=32"
        if target == "options":  # which may well ask for much memory: they are denied it
            settings["ASAN_OPTIONS"] += ":allocator_may_return_null=1:max_allocation_size_mb=32"
        failed, used, log = run_timed(command, settings)
        record["seconds"] += used
        record["executions"] += last_number(r"number_of_executed_units: (\d+)", log)
        record["edges"] = last_number(r" cov: (\d+)", log) or record["edges"]
        if failed and not finding.exists():
            raise SystemExit(log)
        if failed:
            cause = cause_of(log)
            (found / cause).write_bytes(finding.read_bytes())
            (found / f"{cause}.log").write_text(log)
            record["findings"] = sorted({*record["findings"], cause})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="pial_fuzz")
    parser.add_argument("work", type=Path)
    parser.add_argument("targets", nargs="*", help="default: all")
    parser.add_argument("--seconds", type=int, default=300, help="of processor time for each")
    parser.add_argument("--jobs", type=int, default=1, help="targets at a time")
    given = parser.parse_args()
    program, work = given.program.absolute(), given.work.absolute()
    work.mkdir(parents=True, exist_ok=True)
    targets = given.targets or sorted(one.name for one in (HERE / "seeds").iterdir())
    ledger = work / "runs.json"
    runs = json.loads(ledger.read_text()) if ledger.exists() else {}
    for target in targets:
        runs.setdefault(target, {"seconds": 0, "executions": 0, "edges": 0, "findings": []})
    while waiting := [one for one in targets if runs[one]["seconds"] < given.seconds]:
        with ThreadPoolExecutor(given.jobs) as pool:
            for _ in pool.map(partial(take_turn, program, work, given.seconds, runs), waiting):
                ledger.write_text(json.dumps(runs, indent=1))
    for target in targets:
        seconds, executions, edges, findings = runs[target].values()
        print(f"{target:16}{seconds:6.0f} s{executions:10} runs{edges:7} edges ", *findings)
    raise SystemExit(any(runs[target]["findings"] for target in targets))


if __name__ == "__main__":
    main()
