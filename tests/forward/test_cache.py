"""--cache gives the numbers of a fresh run, and never those of another head."""

import numpy as np
import pytest
from shells import top_grid, write_head, write_points

TAKEN, KEPT = "taken from", "kept in"


@pytest.fixture(params=["bem", "collocation"])
def forward(request, pial, tmp_path):
    head = write_head(tmp_path, level=2)
    np.savetxt(tmp_path / "sources.txt", np.random.default_rng(0).uniform(-30, 30, (20, 3)))

    def run(*words, radius=85, kind="eeg", cache=True):
        sensors = write_points(tmp_path / "sensors.tsv", top_grid(radius))
        summary = pial(
            *("forward", *head, "--model", request.param, "--sensors", sensors, "--kind", kind),
            *("--sources", tmp_path / "sources.txt", "-o", tmp_path / "gain.npy", *words),
            *(("--cache", tmp_path / "cache") if cache else ()),
        )
        return np.load(tmp_path / "gain.npy"), " ".join(summary["notes"] + summary["warnings"])

    return run


def test_other_sensors_take_the_stored_head(forward):
    first, said = forward()
    assert KEPT in said
    assert np.array_equal(first, forward(cache=False)[0])
    contacts, said = forward(radius=73, kind="ecog")
    assert TAKEN in said
    assert np.array_equal(contacts, forward(radius=73, kind="ecog", cache=False)[0])


def test_another_conductivity_is_another_head(forward, tmp_path):
    forward()
    other = "--conductivity", "0.33,0.0221,0.33"
    gain, said = forward(*other)
    assert TAKEN not in said
    assert np.array_equal(gain, forward(*other, cache=False)[0])
    # Even under the other's name.
    a, b = (tmp_path / "cache").iterdir()
    held = a.read_bytes()
    a.write_bytes(b.read_bytes())
    b.write_bytes(held)
    again, said = forward(*other)
    assert "another head" in said
    assert np.array_equal(again, gain)


def test_a_damaged_entry_is_made_anew(forward, tmp_path):
    right = forward()[0]
    (entry,) = (tmp_path / "cache").iterdir()
    whole = entry.read_bytes()
    flipped = whole[:-999] + bytes([whole[-999] ^ 1]) + whole[-998:]
    for damaged in b"", whole[:5], whole[:-1], flipped, b"\xff" * 64 + whole[64:]:
        entry.write_bytes(damaged)
        gain, said = forward()
        assert "damaged" in said
        assert np.array_equal(gain, right)
    assert TAKEN in forward()[1]


def test_a_file_is_no_folder(pial, tmp_path):
    sensors = write_points(tmp_path / "sensors.tsv", top_grid(85))
    words = *write_head(tmp_path, level=1), "--sensors", sensors, "--kind", "eeg"
    assert "--cache" in pial.refuses("forward", *words, "--sources", "grid:30", "--cache", sensors)
