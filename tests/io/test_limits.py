"""Past a limit, a refusal names it; and docs/limits.md states the limits that hold."""

import gzip
import os
import re
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
from scipy import io

ROOT = Path(__file__).resolve().parents[2]


def fiff_blocks(depth):
    start = struct.pack(">4i", 100, 31, 20, 0) + bytes(20)
    return start + struct.pack(">5i", 104, 3, 4, 0, 102) * depth


def npy_of_rows(path):
    np.save(path, np.zeros((70_000, 2), "u1"))


def nested_structs(path):
    value = {"data": 1}
    for _ in range(70):
        value = {"inner": value}
    io.savemat(path, value)


def packed_variable(path):
    """It says that it unpacks to 4.2 GB, which its 5 MB could."""
    start = zlib.compress(struct.pack("<2I", 14, 4_200_000_000)).ljust(5_000_000)
    path.write_bytes(b"MATLAB".ljust(124) + b"\0\1IM" + struct.pack("<2I", 15, len(start)) + start)


def huge_volume(path):
    path.write_bytes(struct.pack(">6i", 1, 2000, 2000, 2000, 1, 0).ljust(300, b"\0"))


@pytest.mark.parametrize(
    ("name", "make", "words"),
    [
        ("a.npy", npy_of_rows, "70000 channels are past pial's limit of 65536"),
        ("a.fif", lambda path: path.write_bytes(fiff_blocks(70)), "levels of nesting"),
        ("a.mat", nested_structs, "levels of nesting"),
        ("a.mat", packed_variable, "bytes when unpacked"),
        ("a.mgh", huge_volume, "8000000000 voxels"),
    ],
)
def test_a_refusal_names_the_limit(pial, tmp_path, name, make, words):
    make(tmp_path / name)
    asked = ["--as", "recording"] if name == "a.npy" else []
    assert words in pial.refuses("info", tmp_path / name, *asked)


def test_a_file_that_unpacks_to_many_times_its_size_is_read_whole(pial, tmp_path):
    np.save(tmp_path / "a.npy", np.eye(300))
    (tmp_path / "b.npy.gz").write_bytes(gzip.compress((tmp_path / "a.npy").read_bytes()))
    pial("convert", tmp_path / "b.npy.gz", "-o", tmp_path / "c.npy")
    assert np.array_equal(np.load(tmp_path / "c.npy"), np.eye(300))


def test_a_side_file_that_is_a_pipe_is_not_waited_for(pial, tmp_path):
    io.savemat(tmp_path / "a.set", {"nbchan": 1, "srate": 1, "data": "a.fdt"}, appendmat=False)
    os.mkfifo(tmp_path / "a.fdt")
    assert "pipe or a device" in pial.refuses("info", tmp_path / "a.set")


def test_the_manual_states_each_limit():
    held = re.findall(r"\[LIMIT_\w+\] = \{(\d+)", (ROOT / "src/base/limits.c").read_text())
    stated = re.findall(r"^\|[^|]+\| ([\d,]+) \|", (ROOT / "docs/limits.md").read_text(), re.M)
    assert [number.replace(",", "") for number in stated] == held
