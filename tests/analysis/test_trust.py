"""Spreads and warnings, on data from another head and other sources than the inverse's."""

import numpy as np
import pytest
from linear_scene import SPHERES, said, spiral, write_cortex, write_electrodes
from scipy.signal import lfilter

STRETCHES = ("--baseline", "0,199", "--window", "200,299")


class Heads:
    def __init__(self, pial, folder, kind):
        self.pial, self.folder = pial, folder
        electrodes = 90 * spiral(60, -0.5) if kind == "eeg" else 80 * spiral(56, 0.8)
        write_electrodes(folder / "electrodes.tsv", electrodes)
        write_cortex(folder / "cortex.gii", 2000)
        self.places = 1e3 * write_cortex(folder / "true.gii", 1500)[0]
        self.apart = np.linalg.norm(self.places[:, None] - electrodes, axis=2).min(1)
        call = ["forward", *SPHERES, "--sensors", folder / "electrodes.tsv", "--kind", kind]
        pial(
            *call,
            "--sources",
            folder / "cortex.gii",
            "--orientation",
            "free",
            "-o",
            folder / "model.h5",
        )
        other = ["--radii", "80,86,90", "--conductivity", "0.33,0.015,0.4"]
        pial(*call, *other, "--sources", folder / "true.gii", "-o", folder / "true.npy")
        self.gain = np.load(folder / "true.npy")
        self.gain -= self.gain.mean(0)
        self.seen = np.flatnonzero(self.apart < (40 if kind == "eeg" else 25))

    def localize(self, signals, *words):
        np.save(self.folder / "signals.npy", signals)
        leadfield = ("--leadfield", self.folder / "model.h5")
        return self.pial("localize", self.folder / "signals.npy", *leadfield, *STRETCHES, *words)

    def response(self, source, snr, random):
        topography = 2e-8 * self.gain[:, source]
        signals = random.normal(size=(len(topography), 300)) * topography.std() / snr
        signals[:, 200:] += np.outer(topography, np.sqrt(2) * np.sin(np.arange(100) / 8))
        return signals


@pytest.fixture(scope="module", params=["eeg", "ecog"])
def heads(request, pial, tmp_path_factory):
    return Heads(pial, tmp_path_factory.mktemp("trust"), request.param)


def test_the_source_lies_within_the_spread(heads):
    random, errors, spreads = np.random.default_rng(0), [], []
    for trial, source in enumerate(random.choice(heads.seen, 48)):
        method = ("lcmv", "dipole-scan", "dspm", "sloreta")[trial % 4]
        words = ("--method", method, "--orientation", ("fixed", "free")[trial // 4 % 2])
        summary = heads.localize(heads.response(source, (0.3, 1, 5)[trial % 3], random), *words)
        assert summary["stands_out"]
        errors.append(np.linalg.norm(summary["peaks"][0]["position_mm"] - heads.places[source]))
        spreads.append(summary["peaks"][0]["spread_mm"])
    assert np.mean(np.less_equal(errors, spreads)) >= 0.85
    assert np.median(spreads) < 20


def test_noise_alone_is_reported(heads):
    random, reported = np.random.default_rng(0), []
    for trial in range(30):
        noise = random.normal(size=(len(heads.gain), 400))
        if trial % 3 == 2:
            brain = heads.gain[:, ::4] @ random.normal(size=(375, 400))
            noise = 0.2 * noise + brain / brain.std()
        if trial % 3:
            noise = lfilter([1], [1, -0.9], noise)
        summary = heads.localize(
            1e-6 * noise[:, 100:], "--method", ("lcmv", "mne")[trial % 2], "--no-spread"
        )
        reported.append(said(summary, "nothing stands out") and not summary["stands_out"])
        assert "spread_mm" not in summary["peaks"][0]
    assert np.mean(reported) >= 0.9


def test_a_far_peak_is_barely_seen(pial, tmp_path):
    heads, random = Heads(pial, tmp_path, "ecog"), np.random.default_rng(0)
    for source, far in ((heads.apart.argmax(), True), (heads.apart.argmin(), False)):
        summary = heads.localize(heads.response(source, 50, random), "--count", 1)
        assert said(summary, "barely see") == far == ("barely_seen" in summary["peaks"][0])


def test_two_sources_lie_within_their_spreads(heads):
    random, errors, spreads = np.random.default_rng(1), [], []
    for trial in range(24):
        first = random.choice(heads.seen)
        apart = np.linalg.norm(heads.places[heads.seen] - heads.places[first], axis=1)
        second = random.choice(heads.seen[apart > min(60, np.median(apart))])
        signals = heads.response(first, 2, random)
        other = heads.gain[:, second] * heads.gain[:, first].std() / heads.gain[:, second].std()
        signals[:, 200:] += np.outer(2e-8 * other, np.sqrt(2) * np.sin(np.arange(100) / 7 + 1))
        method = ("lcmv", "rap-music", "sloreta")[trial % 3]
        for peak in heads.localize(signals, "--method", method, "--count", 2)["peaks"]:
            offsets = peak["position_mm"] - heads.places[[first, second]]
            errors.append(np.linalg.norm(offsets, axis=1).min())
            spreads.append(peak["spread_mm"])
    assert np.mean(np.less_equal(errors, spreads)) >= 0.85
    assert np.median(spreads) < 20


def test_a_weak_source_in_a_long_window_and_a_brief_one(heads):
    random, errors = np.random.default_rng(2), []
    words = ("--window", "200,2199", "--no-spread", "--method")
    for trial, source in enumerate(random.choice(heads.seen, 12)):
        topography = 2e-8 * heads.gain[:, source]
        signals = random.normal(size=(len(topography), 2200)) * topography.std()
        if trial % 4:
            signals[:, 200:] += np.outer(topography, 0.2 * np.sin(np.arange(2000) / 8))
        else:
            signals[:, 1000] += 2.5 * topography
        level = ("--electrode-noise", 1e6 * topography.std())
        summary = heads.localize(signals, *level, *words, ("sloreta", "eloreta")[trial % 2])
        errors.append(np.linalg.norm(summary["peaks"][0]["position_mm"] - heads.places[source]))
    assert max(errors) < 25 and np.median(errors) < 8
