"""Beamformers and minimum norms against their formulas, and what is done with their filters."""

import nibabel
import numpy as np
import pytest
from linear_scene import Scene, difference

TIME = np.arange(151) / 1000
WAVES = 20 * np.array([np.sin(2 * np.pi * 20 * TIME), np.cos(2 * np.pi * 33 * TIME)])
CENTRE = np.eye(48) - 1 / 48
BALLS = "ball:0,0,60,30,ball:50,0,20,30"


@pytest.fixture(scope="module")
def scene(pial, tmp_path_factory):
    return Scene(pial, tmp_path_factory.mktemp("filters"))


def minimum_norm(gain, prior, data, snr=3):
    gain = CENTRE @ gain
    gram = gain @ prior @ gain.T
    return prior @ gain.T @ np.linalg.solve(gram + np.trace(gram) / 47 / snr**2 * np.eye(48), data)


def test_lcmv_is_the_formula(scene):
    data = CENTRE @ scene.signals([40, 130], WAVES, noise=0.3)
    gain, moment = CENTRE @ scene.gain, data @ data.T / 150
    passed = np.linalg.solve(moment + 0.1 * np.trace(moment) / 48 * np.eye(48), gain)
    forms = (passed * gain).sum(0)
    summary, values = scene.localize(scene.record(data), "--loading", 0.1, "--eigenspace", "none")
    assert difference(values, (passed / forms).T @ data) < 1e-5
    assert summary["peaks"][0]["source"] == np.argmax((gain**2).sum(0) / forms)


@pytest.mark.parametrize("orientation", ["fixed", "free"])
@pytest.mark.parametrize(("snr", "least"), [(6, 0.999), (1, 0.98)])
def test_eigenspace_waveform(scene, orientation, snr, least):
    recording = scene.record(scene.signals([40], WAVES[0], noise=1 / snr))
    summary, values = scene.localize(recording, "--orientation", orientation)
    assert [peak["source"] for peak in summary["peaks"]] == [40]
    assert abs(summary["peaks"][0]["moment_nAm"]) == pytest.approx(20, 0.02 + 0.3 / snr)
    truth = WAVES[0] if orientation == "fixed" else abs(WAVES[0])
    assert np.corrcoef(values[40], truth)[0, 1] > (least if orientation == "fixed" else least**6)


@pytest.mark.parametrize("words", [(), ("--vector",), ("--weights", "unit-noise-gain")])
def test_lcmv_separates_two_sources(scene, words):
    recording = scene.record(scene.signals([40, 130], WAVES, noise=0.1))
    summary, _ = scene.localize(recording, "--orientation", "free", "--count", 2, *words)
    assert {peak["source"] for peak in summary["peaks"]} == {40, 130}


@pytest.fixture(scope="module")
def induced(scene):
    """Source 40 oscillates in the second half, in any phase; source 130 is stronger throughout."""
    random, time = np.random.default_rng(0), np.arange(600) / 1000
    epochs = []
    for seed in range(20):
        burst = 10 * np.sin(2 * np.pi * (20 * time + seed / 20)) * (time >= 0.3)
        waves = [burst, 40 * random.normal(size=600)]
        epochs.append(scene.signals([40, 130], waves, noise=0.2, seed=seed))
    return np.array(epochs)


@pytest.mark.parametrize(
    "words", [("--trial-covariance",), ("--method", "dics", "--band", "15,25")]
)
def test_contrast_finds_induced_power(scene, induced, words):
    call = (scene.record(induced), "--window", "300,599", *words)
    assert {peak["source"] for peak in scene.localize(*call, "--count", 2)[0]["peaks"]} == {40, 130}
    best = scene.localize(*call, "--control", "0,299")[0]["peaks"][0]
    assert best["source"] == 40
    if "dics" in words:
        assert abs(best["moment_nAm"]) == pytest.approx(10, 0.15)


def test_prior_map(scene):
    data = scene.signals([40], WAVES[0], noise=0.3)
    prior = np.random.default_rng(0).random(300)
    np.save(scene.folder / "prior.npy", prior)
    words = ("--method", "mne", "--depth", 0, "--prior", scene.folder / "prior.npy")
    expected = minimum_norm(scene.gain, np.diag(0.1 + 0.9 * prior / prior.max()), data)
    assert difference(scene.localize(scene.record(data), *words)[1], expected) < 1e-5


def test_loreta_is_the_formula(scene):
    data = scene.signals([40], WAVES[0], noise=0.3)
    links = np.zeros((300, 300))
    links[scene.triangles, np.roll(scene.triangles, 1, 1)] = 1
    spacing = np.linalg.norm(scene.positions[:, None] - scene.positions, axis=2)[links > 0].mean()
    laplacian = (np.diag(links.sum(0)) - links) / links.sum(0).mean()
    root = np.linalg.inv(laplacian + (spacing / 0.06) ** 2 * np.eye(300))
    words = ("--method", "loreta", "--depth", 0, "--smoothness", 30)
    values = scene.localize(scene.record(data), *words)[1]
    assert difference(values, minimum_norm(scene.gain, root @ root, data)) < 1e-3


@pytest.mark.parametrize("method", ["mne", "eloreta"])
@pytest.mark.parametrize("rule", ["l-curve", "cross-validation"])
def test_chosen_snr_follows_the_noise(scene, method, rule):
    waves = np.random.default_rng(0).normal(size=(300, 40))
    chosen = []
    for noise in (0.05, 0.3):
        recording = scene.record(scene.signals(np.arange(300), waves, noise))
        chosen.append(scene.localize(recording, "--method", method, "--snr", rule)[0]["snr"])
        assert 0.25 < chosen[-1] * noise < 4
    assert chosen[0] > 2 * chosen[1]


@pytest.mark.parametrize("method", ["lcmv", "dspm", "loreta"])
def test_stored_filter(pial, scene, induced, method):
    recording, stored = scene.record(induced[:4]), scene.folder / "filter.h5"
    words = ("--method", method, "--orientation", "free", "--save-filter", stored)
    first, values = scene.localize(recording, *words)
    call = ["localize", recording, "--filter", stored, "-o", scene.folder / "again.npy"]
    again = pial(*call)
    assert difference(np.load(scene.folder / "again.npy"), values) < 1e-9
    assert again["method"] == method and again["peaks"][0]["source"] == first["peaks"][0]["source"]
    assert "cannot change" in pial.refuses(*call, "--snr", 2, status=2)
    assert "E3" in pial.refuses(*call, "--bad", "E3")


def test_single_trials(scene, induced):
    words = ("--method", "mne", "--depth", 0, "--single-trials")
    values = scene.localize(scene.record(induced[:3]), *words)[1]
    assert difference(values, minimum_norm(scene.gain, np.eye(300), induced[:3])) < 1e-6


def test_long_recording_is_streamed_into_regions(pial, scene):
    waveform = np.random.default_rng(0).normal(size=100_000)
    waveform[77_777] = 30
    data = scene.signals([40], waveform, noise=0.1)
    np.save(scene.folder / "long.npy", data)
    words = ("--method", "mne", "--depth", 0, "--regions", BALLS, "--course-mode", "mean")
    summary = pial(
        *scene.call(scene.folder / "long.npy", *words, "--courses", scene.folder / "c.npy")
    )
    assert summary["peaks"][0]["time_ms"] == pytest.approx(77_777)
    weights = minimum_norm(scene.gain, np.eye(300), np.eye(48))
    for course, centre in zip(
        np.load(scene.folder / "c.npy"), [(0, 0, 60), (50, 0, 20)], strict=True
    ):
        inside = np.linalg.norm(1e3 * scene.positions - centre, axis=1) <= 30
        assert difference(course, weights[inside].mean(0) @ data) < 1e-6


@pytest.mark.parametrize("method", ["lcmv", "eloreta"])
def test_threads_do_not_change_the_result(scene, method):
    recording = scene.record(scene.signals([40, 130], WAVES, noise=0.3))
    one, many = (scene.localize(recording, "--method", method, "--threads", n) for n in (1, 3))
    assert difference(one[1], many[1]) < 1e-9
    assert one[0]["peaks"][0]["spread_mm"] == pytest.approx(many[0]["peaks"][0]["spread_mm"])


def test_region_confines_the_search(scene):
    recording = scene.record(scene.signals([40], WAVES[0], noise=0.3))
    _, values = scene.localize(recording, "--method", "sloreta", "--region", "ball:50,0,-20,30")
    inside = np.linalg.norm(1e3 * scene.positions - (50, 0, -20), axis=1) <= 30
    assert np.array_equal(values.any(1), inside)


def test_prior_volume(scene):
    voxels = np.zeros((20, 20, 20), np.float32)
    voxels[10:] = 4
    placement = nibabel.affines.from_matvec(10 * np.eye(3), [-95, -95, -95])
    nibabel.save(nibabel.Nifti1Image(voxels, placement), scene.folder / "prior.nii")
    words = ("--method", "mne", "--prior", scene.folder / "prior.nii", "--prior-floor", 0)
    values = scene.localize(scene.record(scene.signals([40], WAVES[0])), *words)[1]
    assert np.array_equal(values.any(1), scene.positions[:, 0] > 0)
