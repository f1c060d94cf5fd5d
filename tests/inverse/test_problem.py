"""Channels, reference, rank and noise, seen through dipole-scan and the dipole filter."""

import shutil

import h5py
import numpy as np
import pytest
from linear_scene import Scene, difference, said
from scipy.signal import butter, sosfiltfilt

SCAN = ("--method", "dipole-scan")
FILTER = ("--method", "dipole-filter")


@pytest.fixture(scope="module")
def scene(pial, tmp_path_factory):
    return Scene(pial, tmp_path_factory.mktemp("problem"))


@pytest.fixture
def signals(scene):
    return scene.signals([40], 20 * np.sin(np.arange(60) / 6), noise=0.2)


def coloured(seed=0):
    mixing = np.random.default_rng(seed).normal(size=(48, 90))
    return 1e-14 * mixing @ mixing.T


def shares(gain, data):
    """Of the first sample, with its sign."""
    fit = gain.T @ data[:, 0] / np.linalg.norm(gain, axis=0) / np.linalg.norm(data[:, 0])
    return fit * abs(fit)


def test_channels_match_by_name_and_bad_ones_are_left_out(scene, signals):
    signals[3, 7], signals[5], signals[8] = np.nan, 1e-3, 1e3 * signals[9]
    order = np.random.default_rng(0).permutation(44)
    recording = scene.record(signals[order], [scene.names[i] for i in order], bads=["E8"])
    summary, values = scene.localize(recording, *SCAN, "--bad", "E11")
    good = [i for i in range(44) if i not in (3, 5, 8, 11)]
    gain, data = scene.gain[good], signals[good]
    assert (summary["channels"], summary["rank"]) == (40, 39)
    assert said(summary, "not numbers: E3") and said(summary, "flat channel: E5")
    assert difference(values[:, 0], shares(gain - gain.mean(0), data - data.mean(0))) < 1e-5


@pytest.mark.parametrize("samples", [1, 5])
def test_one_topography_is_not_flat(scene, samples):
    summary, _ = scene.localize(scene.record(scene.signals([40], np.full(samples, 20))), *SCAN)
    best = summary["peaks"][0]
    assert summary["channels"] == 48 and best["source"] == 40
    assert best["moment_nAm"] == pytest.approx(20, 1e-5)
    assert best["goodness_of_fit"] == pytest.approx(1)


@pytest.mark.parametrize("recorded", [True, False])
def test_reference_channel(scene, signals, recorded):
    signals -= signals[0]
    first = 0 if recorded else 1
    recording = scene.record(signals[first:], scene.names[first:])
    _, values = scene.localize(recording, *SCAN, "--reference", "E0")
    assert difference(values[:, 0], shares(scene.gain - scene.gain[0], signals)) < 1e-5


def test_no_reference(scene, signals):
    summary, values = scene.localize(scene.record(signals), *SCAN, "--reference", "none")
    assert summary["rank"] == 48 and difference(values[:, 0], shares(scene.gain, signals)) < 1e-5


def test_noise_is_divided_by_the_trials(scene, signals):
    centre = np.eye(48) - 1 / 48
    inverse = np.linalg.pinv(centre @ coloured() @ centre / 9, 1e-10)
    weights = scene.gain.T @ inverse
    expected = weights @ signals / np.sqrt((weights * scene.gain.T).sum(1))[:, None]
    noise = ("--noise", scene.covariance(coloured()))
    _, values = scene.localize(scene.record(signals, trials=9), *FILTER, *noise)
    assert difference(values, expected) < 1e-5
    _, values = scene.localize(scene.record(signals), *FILTER, *noise, "--averaged", 9)
    assert difference(values, expected) < 1e-5


def test_rank_after_cleaning(scene):
    basis = np.linalg.qr(np.c_[np.ones(48), np.random.default_rng(0).normal(size=(48, 47))])[0]
    keep = basis[:, 1:31] @ basis[:, 1:31].T
    waveform = np.r_[np.zeros(300), 20 * np.sin(np.arange(60) / 6)]
    recording = scene.record(keep @ scene.signals([40], waveform, noise=0.1))
    noise = scene.covariance((keep @ coloured() @ keep).astype(np.float32).astype(float))
    for words in (("--noise", noise), ("--baseline", "0,299")):
        summary, _ = scene.localize(recording, *SCAN, *words, "--window", "300,359")
        assert summary["rank"] == 30 and summary["peaks"][0]["source"] == 40
    assert scene.localize(recording, *SCAN, "--noise", noise, "--rank", 25)[0]["rank"] == 25


@pytest.mark.parametrize(("samples", "cutoff"), [(20, None), (2000, None), (150, 40)])
def test_baseline_whitens_fresh_noise(scene, samples, cutoff):
    noise = np.linalg.cholesky(coloured()) @ np.random.default_rng(1).normal(size=(48, 4000))
    if cutoff:
        noise = sosfiltfilt(butter(8, cutoff, fs=1000, output="sos"), noise)
    stretches = ("--baseline", f"200,{199 + samples}", "--window", "2500,3800")
    summary, values = scene.localize(scene.record(noise), *FILTER, *stretches)
    assert summary["rank"] == 47 and 0.6 < values.std() < 1.6
    assert not summary["stands_out"]


def test_baseline_without_noise(scene):
    recording = scene.record(scene.signals([40], np.r_[np.zeros(50), np.arange(20)]))
    summary, _ = scene.localize(recording, "--baseline", "0,49")
    assert said(summary, "holds no noise") and summary["peaks"][0]["source"] == 40


def test_bad_covariances(pial, scene, signals):
    call = scene.call(scene.record(signals), "--method", "mne", "--noise")
    values, vectors = np.linalg.eigh(coloured())
    values[5] = -0.05 * values[-1]
    assert "negative eigenvalue" in pial.refuses(
        *call, scene.covariance(vectors * values @ vectors.T)
    )
    others = scene.covariance(coloured(), [f"X{i}" for i in range(48)])
    assert "in common" in pial.refuses(*call, others)
    assert said(pial(*call, scene.covariance(coloured()[:40, :40], scene.names[:40])), "lacks")
    few = scene.covariance(
        np.cov(1e-7 * np.random.default_rng(0).normal(size=(48, 20))), samples=19
    )
    assert "too few" in pial.refuses(*call, few)
    assert pial(*call, few, "--regularize", 0.1)["rank"] == 47


def test_bad_lead_fields(pial, scene, signals):
    np.save(scene.folder / "signals.npy", signals)
    call = ["localize", scene.folder / "signals.npy", "--sources", scene.folder / "cortex.gii"]
    fixed = ["--leadfield", scene.folder / "fixed.npy"]
    assert pial(*call, *fixed)["peaks"][0]["source"] == 40
    assert "cannot be freed" in pial.refuses(*call, *fixed, "--orientation", "free")
    assert "--sources" in pial.refuses(*call[:2], *fixed)
    broken = scene.gain.copy()
    broken[4, 17] = np.nan
    np.save(scene.folder / "broken.npy", broken)
    summary = pial(*call, "--leadfield", scene.folder / "broken.npy")
    assert said(summary, "NaN") and summary["channels"] == 47
    shutil.copy(scene.leadfield, scene.folder / "broken.h5")
    with h5py.File(scene.folder / "broken.h5", "r+") as file:
        file["gain"][4, 17] = np.nan
        file["gain"].attrs.pop("crc32", None)
    assert "not all numbers" in pial.refuses(*call[:2], "--leadfield", scene.folder / "broken.h5")


def test_wrong_calls(pial, scene, signals):
    call = scene.call(scene.record(signals))
    assert "sloreta" in pial.refuses(*call, "--method", "sloreto", status=2)
    assert "lcmv" in pial.refuses(*call, "--method", "mne", "--loading", 1, status=2)
    assert "outside the recording" in pial.refuses(*call, "--window", "100,200")
    assert "no such electrode" in pial.refuses(*call, "--reference", "Cz")
    assert said(pial(*call, "--snr", 2), "no effect")
    assert "zero" in pial.refuses(*scene.call(scene.record(0 * signals)))


def test_bipolar_channels_have_no_reference(pial, scene, signals):
    names = [f"E{i}-E{i + 1}" for i in range(47)]
    recording = scene.record(signals[:-1] - signals[1:], names)
    summary, values = scene.localize(recording, *SCAN)
    expected = shares(scene.gain[:-1] - scene.gain[1:], signals[:-1] - signals[1:])
    assert summary["rank"] == 47 and difference(values[:, 0], expected) < 1e-5
    assert "bipolar" in pial.refuses(*scene.call(recording, "--reference", names[0]))
