"""cairo and libmicrohttpd are opened at first use, and a figure needs no font of the machine."""

import numpy as np
import pytest


@pytest.fixture
def signals(tmp_path):
    np.save(tmp_path / "signals.npy", 1e-5 * np.random.default_rng(0).normal(size=(2, 4000)))
    return tmp_path / "signals.npy"


def test_only_a_figure_needs_cairo(pial, signals, tmp_path):
    for name in ("libcairo.so.2", "libmicrohttpd.so.12"):
        (tmp_path / name).write_text("no library")
    broken = {"LD_LIBRARY_PATH": str(tmp_path)}
    pial("spectrum", signals, "-o", tmp_path / "spectrum.tsv", env=broken)
    message = pial.refuses("spectrum", signals, "-o", tmp_path / "spectrum.png", env=broken)
    assert "a figure needs libcairo.so.2" in message
    assert "apt-get install libcairo2" in message
    assert not (tmp_path / "spectrum.png").exists()


def test_a_figure_is_the_same_without_fonts(pial, signals, tmp_path):
    pial("spectrum", signals, "-o", tmp_path / "usual.png")
    bare = {"FONTCONFIG_FILE": str(tmp_path / "none.conf")}
    done = pial.run("spectrum", signals, "-o", tmp_path / "bare.png", env=bare)
    assert "Fontconfig" not in done.stderr
    assert (tmp_path / "bare.png").read_bytes() == (tmp_path / "usual.png").read_bytes()
