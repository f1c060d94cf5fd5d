"""The tiled metrics against the whole matrix, and what theory says of them."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from linear_scene import Scene, difference, said


@pytest.fixture(scope="module")
def scene(pial, tmp_path_factory):
    return Scene(pial, tmp_path_factory.mktemp("resolution"), sources=450)


def resolve(scene, *words, **settings):
    call = ["resolution", "--leadfield", scene.leadfield, "--orientation", "fixed", *words]
    summary = scene.pial(*call, "-o", scene.folder / "out.npy", **settings)
    return summary, np.load(scene.folder / "out.npy")


def whole_matrix(gain):
    """Of the plain minimum norm, over its noise at each source."""
    gain, components = gain - gain.mean(0), gain.shape[1] // 450
    gram = gain @ gain.T
    weights = np.linalg.solve(gram + np.trace(gram) / 47 / 9 * np.eye(48), gain).T
    levels = np.linalg.norm(weights.reshape(450, -1), axis=1)
    blocks = (weights @ gain).reshape(450, components, 450, components)
    return np.sqrt((blocks**2).sum((1, 3))) / levels[:, None]


def metrics_of(scene, x, gain):
    """Each column of x is a function."""
    points, corners = scene.positions, scene.positions[scene.triangles]
    apart = np.linalg.norm(points[:, None] - points, axis=2)
    areas = np.linalg.norm(
        np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1
    )
    sizes = np.bincount(scene.triangles.ravel(), np.repeat(areas, 3))
    around = np.zeros_like(x)
    np.maximum.at(around, scene.triangles.ravel(), x[np.roll(scene.triangles, 1, 1).ravel()])
    above = x > 0.5 * x.max(0)
    blocks = (gain - gain.mean(0)).T.reshape(450, -1, 48)

    def off_centre(weights):
        return np.linalg.norm(weights.T @ points / weights.sum(0)[:, None] - points, axis=1)

    return np.c_[
        apart[x.argmax(0), np.arange(450)],
        off_centre(x),
        off_centre(x * (x >= around)),
        np.sqrt((apart**2 * x**2).sum(0) / (x**2).sum(0)),
        (apart * above).max(0),
        sizes @ above / sizes.sum(),
        x.max(0) / x.max(),
        x.sum(0) / x.sum(0).max(),
        3 * 1e-6 / np.linalg.norm(blocks, 2, axis=(1, 2)),
    ]


@pytest.mark.parametrize("isa", [{}, {"PIAL_ISA": "scalar"}])
@pytest.mark.parametrize("function", ["psf", "ctf"])
@pytest.mark.parametrize("orientation", ["fixed", "free"])
def test_tiles_equal_the_whole_matrix(scene, orientation, function, isa):
    gain = scene.gain if orientation == "fixed" else scene.free_gain
    whole = whole_matrix(gain)
    expected = metrics_of(scene, whole if function == "psf" else whole.T, gain)
    words = ("--method", "dspm", "--depth", 0, "--electrode-noise", 1, "--function", function)
    summary, ours = resolve(scene, *words, "--orientation", orientation, env=isa)
    # A near tie may fall either way in single precision.
    assert (np.isclose(ours, expected, 1e-4, 1e-6 * expected.max(0)).mean(0) > 0.995).all()
    assert summary["metrics"]["spread"]["median"] == pytest.approx(1e3 * np.median(ours[:, 3]))


@pytest.mark.parametrize("method", ["sloreta", "eloreta", "dipole-filter"])
def test_no_peak_error(scene, method):
    assert not resolve(scene, "--method", method, "--metric", "peak-error")[1].any()


def test_plain_minimum_norm_is_symmetric(scene):
    chosen = [3, 77, 200, 449]
    words = ("--method", "mne", "--depth", 0, *(f"--source={one}" for one in chosen))
    spreads, talks = (resolve(scene, *words, "--function", name)[1] for name in ("psf", "ctf"))
    assert spreads.shape == (450, 4) and difference(spreads, talks) < 1e-9
    assert difference(spreads[chosen], spreads[chosen].T) < 1e-9


def test_cross_talk_has_one_shape(scene):
    maps = [
        resolve(scene, "--method", method, "--function", "ctf", "--source", "10,20,60")[1]
        for method in ("mne", "dspm", "sloreta")
    ]
    assert all(difference(one / one.max(), maps[0] / maps[0].max()) < 1e-9 for one in maps[1:])


@pytest.mark.parametrize("change", ["method=sloreta", "bad=E0,E1,E2,E3"])
def test_difference(scene, change):
    first, second, both = (
        resolve(scene, "--metric", "spread,area", *words)[1]
        for words in ((), (f"--{change}",), ("--versus", change))
    )
    assert both.any() and np.allclose(both, first - second)


def test_beamformer_shuts_out_an_active_source(scene):
    recording = scene.record(scene.signals([40], 20 * np.sin(np.arange(500) / 6), noise=0.1))
    summary, talk = resolve(
        scene, recording, "--eigenspace", "none", "--function", "ctf", "--source", 70
    )
    assert summary["method"] == "lcmv"
    assert talk[70, 0] == pytest.approx(1) and abs(talk[40, 0]) < 0.01


def test_coverage(pial, scene):
    call = ["coverage", *scene.geometry, "--regions", "ball:0,0,60,30,ball:0,0,-60,30"]
    summary = pial(*call, "--electrode-noise", 1, "--moment", 12, "-o", scene.folder / "seen.npy")
    least = 3e-6 / np.linalg.norm(scene.gain - scene.gain.mean(0), axis=0)
    assert difference(np.load(scene.folder / "seen.npy")[:, 0], least) < 1e-9
    assert summary["seen_percent"] == pytest.approx(100 * np.mean(least <= 12e-9), abs=8)
    assert summary["regions"][0]["median_nAm"] < summary["regions"][1]["median_nAm"]
    assert said(pial(*call), "white noise")


def test_wrong_calls(pial, scene):
    call = ["resolution", "--leadfield", scene.leadfield]
    assert "not linear" in pial.refuses(*call, "--method", "dipole-scan", status=2)
    assert "recording" in pial.refuses(*call, "--method", "lcmv", status=2)
    assert "spread" in pial.refuses(*call, "--metric", "sprad", status=2)
    assert "no source 450" in pial.refuses(*call, "--source", 450)
    assert "method=" in pial.refuses(*call, "--versus", "sloreta", status=2)


def test_the_example_shows_the_papers_findings(pial, data):
    case = data / "meg-eeg-auditory"
    files = ["left-auditory-ave.fif", "noise-cov.fif", "sample/bem/sample-1280-1280-1280-bem.fif"]
    script = Path(__file__).parents[2] / "examples" / "resolution_findings.py"
    call = [sys.executable, script, *(case / name for name in files), case / "head-mri-trans.fif"]
    text = subprocess.check_output(
        [*call, "grid:14"], env=os.environ | {"PIAL": str(pial.path)}, text=True
    )
    lines = [line.strip().rsplit(None, 2) for line in text.splitlines() if line.startswith("  ")]
    rows = {label: np.array(numbers, float) for label, *numbers in lines}
    assert (rows["MEG and EEG"] < rows["MEG"]).all()
    assert (rows["shallow"] < rows["middle"]).all() and (rows["middle"] < rows["deep"]).all()
    assert rows["dipole-filter"][1] > max(
        rows[name][1] for name in ("mne", "dspm", "sloreta", "eloreta")
    )
