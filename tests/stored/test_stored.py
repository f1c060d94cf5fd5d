"""Files that earlier releases wrote must open for ever, and mean what they meant."""

from pathlib import Path

import h5py
import numpy as np
import pytest

FIRST = Path(__file__).parent / "version-1"
KINDS = """covariance estimate filter head leadfield recording sensors sources surface table
transfer transform"""
OF_THE_WRITER = {"/@call", "/@pial_version", "/@format_version"}


def entries(path):
    found = {}

    def take(_, entry):
        if isinstance(entry, h5py.Dataset):
            found[entry.name] = entry[()]
        else:
            found.update({f"{entry.name}@{name}": value for name, value in entry.attrs.items()})

    with h5py.File(path) as file:
        take("", file)
        file.visititems(take)
    return found


@pytest.mark.parametrize("path", sorted(FIRST.parent.glob("*/*.h5")), ids=lambda path: path.name)
def test_every_entry_is_still_read_and_written(pial, tmp_path, path):
    pial("convert", path, "-o", tmp_path / "again.h5")
    stored, again = entries(path), entries(tmp_path / "again.h5")
    for name in stored.keys() - OF_THE_WRITER:
        np.testing.assert_array_equal(again[name], stored[name], err_msg=name)


@pytest.mark.parametrize("kind", KINDS.split())
def test_there_is_a_file_of_each_kind(pial, kind):
    assert pial("info", FIRST / f"{kind}.h5")["kind"] == kind


def test_the_recording_has_its_samples_and_channels(pial, tmp_path):
    told = pial("convert", FIRST / "recording.h5", "-o", tmp_path / "values.npy")
    assert (told["channels"], told["samples"], told["rate_hz"]) == (12, 400, 1000)
    assert np.array_equal(
        np.load(tmp_path / "values.npy"), entries(FIRST / "recording.h5")["/values"][0]
    )


def test_the_leadfield_is_that_of_its_head_and_sources(pial, tmp_path):
    geometry = ["--head", FIRST / "head.h5", "--sources", FIRST / "sources.h5"]
    pial("forward", *geometry, "--sensors", FIRST / "recording.h5", "-o", tmp_path / "new.npy")
    pial("convert", FIRST / "leadfield.h5", "-o", tmp_path / "old.npy")
    new, old = (np.load(tmp_path / f"{age}.npy") for age in ("new", "old"))
    assert np.linalg.norm(new - old) < 0.05 * np.linalg.norm(old)


@pytest.mark.parametrize(
    "way",
    [
        ["--filter", FIRST / "filter.h5"],
        [
            "--leadfield",
            FIRST / "leadfield.h5",
            "--noise",
            FIRST / "covariance.h5",
            "--method",
            "sloreta",
        ],
    ],
    ids=["filter", "covariance"],
)
def test_together_they_find_the_simulated_source(pial, way):
    peak = pial("localize", FIRST / "recording.h5", "--window", "280,320", *way)["peaks"][0]
    stored = entries(FIRST / "estimate.h5")
    assert peak["source"] == stored["/peaks/source"][0] == 17
    assert peak["position_mm"] == pytest.approx(1e3 * stored["/peaks/position"][0])
    assert np.linalg.norm(peak["position_mm"]) == pytest.approx(60)


def test_a_newer_format_is_refused_by_name(pial, tmp_path):
    (tmp_path / "new.h5").write_bytes((FIRST / "leadfield.h5").read_bytes())
    with h5py.File(tmp_path / "new.h5", "r+") as file:
        file.attrs.update(format_version=1000, pial_version="99.0")
        del file["gain"]
    assert "format version 1000, written by pial 99.0" in pial.refuses("info", tmp_path / "new.h5")
