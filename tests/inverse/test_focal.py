"""The focal methods on real recordings, and against MNE-Python."""

import sys
from pathlib import Path

import mne
import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "examples"))
import saffire_scores  # noqa: E402

mne.set_log_level("error")
SPHERE = ["--model", "sphere", "--origin", "0,0,40"]
GRID = [*SPHERE, "--radii", "80", "--sources", "grid:8"]
AUDITORY = np.array([[-67, -5, 60], [45, 7, 66]])


def positions(rows):
    return np.array([row["position_mm"] for row in rows])


def errors(found, truth):
    """From each true position to the nearest one that was found."""
    return np.linalg.norm(positions(found)[:, None] - truth, axis=2).min(axis=0)


@pytest.fixture(scope="module")
def auditory(data):
    folder = data / "meg-eeg-auditory"
    return folder / "left-auditory-ave.fif", folder / "noise-cov.fif"


def read_meg(files, condition=0, baseline=None):
    evoked = mne.read_evokeds(files[0], condition, baseline=baseline)
    return evoked.pick("meg", exclude="bads"), mne.read_cov(files[1])


def localize(pial, files, method, *words):
    flags = ["--noise", files[1], "--pick", "meg", "--method", method]
    return pial("localize", files[0], *flags, *words)


def assert_same_dipole(ours, theirs, limit):
    assert np.linalg.norm(ours["position_mm"] - 1e3 * theirs.pos[0]) < limit
    assert ours["goodness_of_fit"] == pytest.approx(theirs.gof[0] / 100, abs=0.01)
    assert ours["moment_nAm"] == pytest.approx(1e9 * theirs.amplitude[0], rel=0.1)
    assert np.dot(ours["orientation"], theirs.ori[0]) > 0.99


def test_a_dipole_in_a_sphere_and_its_limits_are_those_of_mne(pial, auditory, tmp_path):
    evoked, noise = read_meg(auditory)
    sphere = mne.make_sphere_model((0, 0, 0.04), None)
    theirs, _ = mne.fit_dipole(evoked.crop(0.073, 0.073), noise, sphere)
    written = tmp_path / "fit.dip"
    found = localize(pial, auditory, "dipole-fit", *SPHERE, "--window", "60,90", "-o", written)
    peak = found["peaks"][0]
    assert peak["time_ms"] == pytest.approx(1e3 * theirs.times[0], abs=0.1)
    assert_same_dipole(peak, theirs, 0.5)
    limits = [1e3 * theirs.conf[name][0] for name in ("depth", "long", "trans")]
    assert peak["confidence_mm"] == pytest.approx(limits, rel=0.03)
    assert peak["confidence_volume_mm3"] == pytest.approx(1e9 * theirs.conf["vol"][0], rel=0.05)
    assert len(found["dipoles"]) == 19
    assert 1e3 * mne.read_dipole(written).pos == pytest.approx(
        positions(found["dipoles"]), abs=0.02
    )


def test_a_moving_fit_says_that_the_other_side_fits_later(pial, auditory):
    short, long = (
        localize(pial, auditory, "dipole-fit", *SPHERE, "--window", window)
        for window in ("60,80", "-50,120")
    )
    assert not any("nearly as well" in note for note in short["notes"])
    assert any("a dipole 113 mm from its peak" in note for note in long["notes"])
    same_samples = [one for one in long["dipoles"] if 59 < one["time_ms"] < 81]
    assert positions(same_samples) == pytest.approx(positions(short["dipoles"]), abs=0.01)


def test_a_visual_dipole_is_that_of_mne(pial, data):
    files = data / "formats/fiff/test-ave.fif.gz", data / "formats/fiff/test-cov.fif.gz"
    evoked, noise = read_meg(files, 2, (None, 0))
    sphere = mne.make_sphere_model((0, 0, 0.04), None)
    theirs, _ = mne.fit_dipole(evoked.crop(0.088, 0.088), noise, sphere)
    samples = ["--condition", "2", "--baseline", "-199.8,0", "--window", "88,88"]
    assert_same_dipole(
        localize(pial, files, "dipole-fit", *SPHERE, *samples)["peaks"][0], theirs, 1
    )


def test_a_dipole_in_a_bem_head_is_that_of_mne(pial, auditory):
    folder = auditory[0].parent
    head, trans = folder / "sample/bem/sample-1280-bem.fif", folder / "head-mri-trans.fif"
    evoked, noise = read_meg(auditory)
    solution = mne.make_bem_solution(mne.read_bem_surfaces(head))
    theirs, _ = mne.fit_dipole(evoked.crop(0.073, 0.073), noise, solution, trans)
    found = localize(
        pial, auditory, "dipole-fit", "--head", head, "--trans", trans, "--window", "73,73"
    )
    assert found["frame"] == "mri"
    expected = 1e3 * mne.transforms.apply_trans(mne.read_trans(trans), theirs.pos)
    assert errors(found["peaks"], expected)[0] < 2


@pytest.mark.parametrize(
    "call",
    [
        "rap-music --count 2",
        "rap-music --count 2 --truncate",
        "rap-music",
        "music",
        "saffire",
        "mxne --count 2",
        "dipole-fit --count 2 --dipole fixed",
    ],
)
def test_the_auditory_response_has_two_sources(pial, auditory, call):
    peaks = localize(pial, auditory, *call.split(), *GRID, "--window", "50,150")["peaks"]
    assert len(peaks) == 2
    assert errors(peaks, AUDITORY).max() < 15


def test_saffire_filters_the_whole_recording(pial, auditory, tmp_path):
    written = tmp_path / "estimate.npy"
    peaks = localize(pial, auditory, "saffire", *GRID, "--window", "50,150", "-o", written)["peaks"]
    values = np.load(written)
    assert values.shape[1] == 421
    assert set(np.flatnonzero(values.any(axis=1))) == {peak["source"] for peak in peaks}
    assert all(50 <= peak["time_ms"] <= 150 for peak in peaks)


def test_the_thumb(pial, data):
    recording = data / "meg-thumb/somMDYO-18av.ds"
    samples = ["--baseline", "-49,0", "--window", "43,43"]
    found = pial("localize", recording, "--method", "dipole-fit", *SPHERE, *samples)
    assert errors(found["peaks"], np.array([[-57, 6, 96]]))[0] < 8


def test_the_thumb_s_offsets_are_warned_of(pial, data):
    call = ["localize", data / "meg-thumb/somMDYO-18av.ds", *SPHERE, "--sources", "grid:15"]
    assert any("offsets" in text for text in pial(*call, "--window", "35,50")["warnings"])


def test_an_empty_region_is_refused(pial, auditory):
    call = ["localize", auditory[0], "--pick", "meg", "--method", "saffire", *GRID]
    assert "holds no source" in pial.refuses(*call, "--region", "ball:0,0,300,5")


def test_mxne_reaches_the_objective_of_mne(pial, auditory, tmp_path):
    alpha = 25
    evoked, noise = read_meg(auditory)
    evoked.crop(0.07, 0.11)
    sources = mne.setup_volume_source_space(pos=12, sphere=(0, 0, 0.04, 0.08))
    sphere = mne.make_sphere_model((0, 0, 0.04), None)
    forward = mne.make_forward_solution(evoked.info, None, sources, sphere)
    mne.write_forward_solution(tmp_path / "grid-fwd.fif", forward)
    settings = {"loose": 1.0, "debias": False, "tol": 1e-9, "pick_ori": "vector"}
    theirs = mne.inverse_sparse.mixed_norm(evoked, forward, noise, alpha, **settings)
    words = ["--leadfield", tmp_path / "grid-fwd.fif", "--window", "70,110", "--alpha", alpha]
    found = localize(pial, auditory, "mxne", *words, "--no-debias", "-o", tmp_path / "ours.npy")

    whitener, _ = mne.cov.compute_whitener(noise, evoked.info, pca=True)
    signal = whitener @ evoked.data
    gain = (whitener @ forward["sol"]["data"]).reshape(len(signal), -1, 3)
    weights = np.linalg.norm(gain, axis=(0, 2)) ** 0.8
    active = np.searchsorted(sources[0]["vertno"], theirs.vertices[0])
    pulls = np.linalg.norm(np.einsum("csk,ct->skt", gain, signal), axis=(1, 2))
    penalty = alpha / 100 * np.max(pulls[weights > 0] / weights[weights > 0])
    residual = signal - np.einsum("csk,skt->ct", gain[:, active], theirs.data)
    sizes = weights[active] @ np.linalg.norm(theirs.data, axis=(1, 2))
    objective = (np.sum(residual**2) + 2 * penalty * sizes) / np.sum(signal**2)
    assert found["objective"] == pytest.approx(objective, rel=1e-6)
    assert {peak["source"] for peak in found["peaks"]} == set(active)
    magnitudes = np.linalg.norm(theirs.data, axis=1)
    assert np.load(tmp_path / "ours.npy")[active] == pytest.approx(
        magnitudes, abs=0.01 * magnitudes.max()
    )


def test_off_the_grid_a_stimulation_is_found_nearer_than_by_the_scan(pial, data, tmp_path):
    case, head = data / "ecog-stimulation/case3", data / "template-head"
    surfaces = ",".join(
        str(head / f"{name}_2562.surf.gii") for name in ("iskull", "oskull", "scalp")
    )
    geometry = ["--head", surfaces, "--vertices", "642", "--sources", head / "cortex_8196.surf.gii"]
    sensors = ["--sensors", case / "electrodes.tsv", "--kind", "ecog", "--orientation", "free"]
    pial("forward", *geometry, *sensors, "-o", tmp_path / "grid.h5")
    call = ["localize", case / "voltage.csv", "--leadfield", tmp_path / "grid.h5", "--method"]
    truth = np.array([[53.19, -16.52, 59.38]])
    fit, scan = (
        errors(pial(*call, name)["peaks"][:1], truth)[0] for name in ("dipole-fit", "dipole-scan")
    )
    assert fit < min(scan, 5)


def test_saffire_detects_as_the_thesis_asks(data, tmp_path):
    scene = saffire_scores.meg_scene(tmp_path)
    assert saffire_scores.meg_score(scene, False, False, "finished", 20) >= 0.9
    assert saffire_scores.meg_score(scene, True, False, "finished", 20) >= 0.8
