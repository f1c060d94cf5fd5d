"""pial's own files, as h5py sees and changes them."""

import zlib

import h5py
import numpy as np
import pytest

VALUES = np.arange(12.0).reshape(3, 4) * 1e-6


@pytest.fixture
def own(pial, tmp_path):
    lines = ["Cz,Pz,Öz"] + [",".join(map(repr, sample)) for sample in VALUES.T.tolist()]
    (tmp_path / "in.csv").write_text("\n".join(lines), encoding="utf-8")
    pial(
        "convert",
        tmp_path / "in.csv",
        "--rate",
        250,
        "--signal-unit",
        "V",
        "-o",
        tmp_path / "own.h5",
    )
    return tmp_path / "own.h5"


def test_h5py_opens_it_plainly(pial, own):
    with h5py.File(own) as file:
        assert (file.attrs["kind"], file.attrs["format_version"]) == (b"recording", 1)
        assert b"convert" in file.attrs["call"] and b"--rate 250" in file.attrs["call"]
        assert file.attrs["pial_version"].decode() in pial.run("--version").stdout
        assert list(file["sensors/name"].asstr()) == ["Cz", "Pz", "Öz"]
        assert file.attrs["rate"] == 250
        assert np.array_equal(file["values"][0], VALUES)


def test_edits_with_h5py_are_read(pial, own, tmp_path):
    with h5py.File(own, "r+") as file:
        del file["sensors/name"], file["values"]
        file["sensors/name"] = ["A", "B", "C"]
        file.create_dataset("values", data=np.ones((1, 3, 4), np.float32), compression="gzip")
        file.attrs["layout"] = "averages"
    assert pial("info", own)["channel_names"] == ["A", "B", "C"]
    pial("convert", own, "-o", tmp_path / "out.npy")
    assert np.array_equal(np.load(tmp_path / "out.npy"), np.ones((3, 4)))


@pytest.mark.parametrize(
    "name, value, words",
    [
        ("format_version", 7, "format version 7"),
        ("format", "other", "not written by pial"),
        ("samples", 5, '"values"'),
        ("layout", "spiral", '"layout"'),
        ("rate", -1, '"rate"'),
    ],
)
def test_what_does_not_fit_is_refused(pial, own, name, value, words):
    with h5py.File(own, "r+") as file:
        file.attrs[name] = value
    assert words in pial.refuses("info", own)


def test_hdf5_prints_nothing_of_a_damaged_file(pial, own):
    whole = own.read_bytes()
    own.write_bytes(whole[:-100])
    assert "cut off" in pial.refuses("info", own)
    for place in range(20, len(whole), len(whole) // 25):
        own.write_bytes(whole[:place] + b"\xff\xff" + whole[place + 2 :])
        done = pial.run("info", own)
        assert done.returncode in (0, 1)
        assert "HDF5" not in done.stderr and done.stderr.count("\n") <= 2


def test_what_a_later_release_may_add_is_passed_over(pial, own):
    before = pial("info", own)
    with h5py.File(own, "r+") as file:
        file.attrs["mood"] = "calm"
        file["sensors/impedance"] = [1.0, 2.0, 3.0]
        file.create_group("video").attrs["count"] = 0
        del file["sensors/bipolar"]
    assert pial("info", own) == before


@pytest.mark.parametrize(
    "name, value, words",
    [("kind", "hologram", '"hologram"'), ("samples", 10**12, "samples")],
)
def test_what_this_release_cannot_take_is_named(pial, own, name, value, words):
    with h5py.File(own, "r+") as file:
        file.attrs[name] = value
    assert words in pial.refuses("info", own)


@pytest.mark.parametrize("share", [1, 0.01], ids=["plain", "compressed"])
def test_changed_numbers_are_refused_until_their_checksum_is_deleted(pial, tmp_path, share):
    draw = np.random.default_rng(0)
    values = 1e-5 * draw.standard_normal((5, 300000))
    values[draw.random(values.shape) > share] = 0
    own, out = tmp_path / "own.h5", tmp_path / "out.npy"
    np.save(tmp_path / "in.npy", values)
    pial("convert", tmp_path / "in.npy", "--as", "recording", "--signal-unit", "V", "-o", own)
    with h5py.File(own, "r+") as file:
        stored = file["values"]
        assert (stored.compression == "gzip") == (share < 1)
        width = stored.attrs["crc32_block"][1]
        assert stored.attrs["crc32"][1] == zlib.crc32(values[:, width : 2 * width].copy())
        stored[0, 3, -1] = values[3, -1] = 1e-6
    assert "not those that were written" in pial.refuses("convert", own, "-o", out)
    with h5py.File(own, "r+") as file:
        del file["values"].attrs["crc32"]
    pial("convert", own, "-o", out)
    assert np.array_equal(np.load(out), values)
