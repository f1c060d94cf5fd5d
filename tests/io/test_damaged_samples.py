"""Every public sample file, cut short or overwritten, gets an answer or a message within 10 s and
4 GB of address space. PIAL_DAMAGE_TRIALS sets how many damaged copies of each are tried."""

import json
import os
import random
import shutil
import subprocess

import pytest

TRIALS = int(os.environ.get("PIAL_DAMAGE_TRIALS", "1"))
CAPPED = ["sh", "-c", 'ulimit -v 4000000 && exec "$@"', "sh"]
HEADERS = {".eeg": ".vhdr", ".dat": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set", ".cond": ".geom"}


def fault_of(pial, *words, sound=False):
    try:
        done = subprocess.run(
            [*CAPPED, pial.path, *words], capture_output=True, timeout=10, check=False
        )
    except subprocess.TimeoutExpired:
        return "no end"
    refused = not sound and done.returncode in (1, 2) and b"pial: " in done.stderr
    return None if done.returncode == 0 or refused else f"{done.returncode}: {done.stderr[-300:]}"


def damaged(content, draw, trial):
    """Cut short; or with some bytes overwritten, which are mostly in the header."""
    if trial % 4 == 0:
        return content[: draw.randrange(len(content))]
    copy = bytearray(content)
    for _ in range(draw.choice([1, 3, 20])):
        at = draw.randrange(min(len(copy), draw.choice([64, 1024, 16384, len(copy)])))
        new = draw.choice([draw.randbytes(1), draw.randbytes(4), b"\xff" * 4, b"\x7f", b"999"])
        copy[at : at + len(new)] = new
    return copy


def file_that_reads(path):
    """The file or folder to name so that a side file is read."""
    if path.parent.suffix == ".ds":
        return path.parent
    header = path.with_suffix(HEADERS.get(path.suffix, path.suffix))
    if path.name == "external.dat":
        header = path.with_suffix(".gii")
    if path.name.endswith("_coordsystem.json"):
        header = next(path.parent.glob("*_electrodes.tsv"))
    return header if header.exists() else path


@pytest.fixture
def samples(data, tmp_path):
    """A folder of links to them."""
    return shutil.copytree(data / "formats", tmp_path / "formats", copy_function=os.symlink)


def test_damaged_samples_get_an_answer_or_a_message(pial, samples, tmp_path):
    faults = []
    for number, path in enumerate(sorted(one for one in samples.glob("*/**/*") if one.is_file())):
        original, named = path.resolve(), file_that_reads(path)
        path.unlink()
        for trial in range(number, number + TRIALS):
            draw = random.Random(f"{path.name} {trial}")
            path.write_bytes(damaged(original.read_bytes(), draw, trial))
            output = tmp_path / ("out.nii" if path.suffix in (".nii", ".mgz") else "out.h5")
            for words in (["info", named], ["convert", named, "-o", output]):
                if fault := fault_of(pial, *words):
                    faults.append(f"{words[0]} {path.name}, trial {trial}: {fault}")
        path.unlink()
        path.symlink_to(original)
    assert not faults, "\n".join(faults)


def test_sound_samples_open_under_the_cap_with_many_threads(pial, data, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "64")
    folder = data / "formats"
    names = json.loads((folder / "expected.json").read_text())
    faults = {name: fault_of(pial, "info", folder / name, sound=True) for name in names}
    assert not {name: fault for name, fault in faults.items() if fault}
