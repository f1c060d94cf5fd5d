"""`pial calibrate` as a user runs it."""

import sys
from pathlib import Path

import mne
import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "examples"))
import saffire_scores  # noqa: E402

SPHERES = ["--model", "sphere", "--origin", "0,0,0", "--radii", "80,85,90"]
NAMES = [f"E{number}" for number in range(32)]


class Cap:
    """32 electrodes on three spheres, and 200 sources with directions."""

    def __init__(self, pial, folder):
        self.pial, self.folder, self.random = pial, folder, np.random.default_rng(0)
        height, turn = np.linspace(0.98, -0.2, 32), 2.4 * np.arange(32)
        width = np.sqrt(1 - height**2)
        places = 90 * np.column_stack([width * np.cos(turn), width * np.sin(turn), height])
        rows = (f"{name} {x} {y} {z}\n" for name, (x, y, z) in zip(NAMES, places, strict=True))
        (folder / "cap.txt").write_text("".join(rows))
        self.file, self.gain = self.forward("model", self.draw(200))

    def draw(self, count):
        unit = self.random.normal(size=(2, count, 3))
        unit /= np.linalg.norm(unit, axis=2, keepdims=True)
        unit[0, :, 2] = np.abs(unit[0, :, 2])
        return np.hstack([unit[0] * self.random.uniform(45, 72, (count, 1)), unit[1]])

    def forward(self, name, sources, *words):
        listed, file, matrix = (self.folder / f"{name}.{end}" for end in ("txt", "h5", "npy"))
        np.savetxt(listed, sources)
        sensors = ["--sensors", self.folder / "cap.txt", "--kind", "eeg"]
        self.pial(
            "forward", *SPHERES, *sensors, "--sources", listed, *words, "-o", file, "-o", matrix
        )
        return file, np.load(matrix)

    def record(self, gain):
        """A sample for each column, of unknown strength."""
        signal = gain * self.random.uniform(10e-9, 30e-9, gain.shape[1])
        np.save(
            self.folder / "data.npy",
            signal + self.random.normal(0, 2e-3 * signal.std(), signal.shape),
        )
        return ["calibrate", self.folder / "data.npy", "--leadfield", self.file]


@pytest.fixture(scope="module")
def cap(pial, tmp_path_factory):
    return Cap(pial, tmp_path_factory.mktemp("cap"))


def gains_of(found):
    return np.array([row["gain"] for row in found["gains"]])


@pytest.mark.parametrize("how", [["--known", "0,1,2,3,4,5,6,7,8,9,10,11"], ["--self"]])
def test_a_weak_and_a_strong_sensor_stand_out(pial, cap, how):
    gains = np.ones(32)
    gains[[4, 20]] = 0.7, 1.15
    found = pial(*cap.record(gains[:, None] * cap.gain[:, :12]), *how)
    assert [row["channel"] for row in found["outliers"]] == ["E4", "E20"]
    assert gains_of(found) == pytest.approx(gains, abs=0.01)
    assert found["change_percent"] == pytest.approx(100 * np.std(gains - 1), abs=0.2)
    assert found["misfit_held_out_percent"] < found["misfit_before_percent"] / 5
    assert not found["warnings"]


def test_conditions_off_the_grid_calibrate_a_later_dipole_fit(pial, cap, tmp_path):
    gains = cap.random.normal(1, 0.1, 32)
    gains[7] = -1
    sites = cap.draw(9)
    fields = gains[:, None] * cap.forward("sites", sites)[1]
    np.savetxt(tmp_path / "known.txt", sites[:8, :3])
    info, waveform = mne.create_info(NAMES, 1000, "eeg"), 1e-8 * np.r_[np.zeros(5), 1, 2, -1]
    offsets = cap.random.normal(0, 1e-6, (9, 32, 1))
    averages = [
        mne.EvokedArray(np.outer(field, waveform) + offset, info, comment=f"site {k}")
        for k, (field, offset) in enumerate(zip(fields.T, offsets, strict=True))
    ]
    mne.write_evokeds(tmp_path / "known-ave.fif", averages[:8])
    mne.write_evokeds(tmp_path / "new-ave.fif", averages[8])
    np.save(tmp_path / "noise.npy", 1e-18 * np.eye(32))
    samples = ["--baseline", "0,4", "--window", "5,7", "--noise", tmp_path / "noise.npy"]
    call = ["calibrate", tmp_path / "known-ave.fif", "--leadfield", cap.file, *samples]
    found = pial(*call, "--known", tmp_path / "known.txt", "-o", tmp_path / "calibrated.h5")
    assert found["outliers"][0]["channel"] == "E7"

    def error(leadfield):
        words = ["--leadfield", leadfield, *samples, "--method", "dipole-fit"]
        peak = pial("localize", tmp_path / "new-ave.fif", *words)["peaks"][0]
        return np.linalg.norm(peak["position_mm"] - sites[8, :3])

    assert error(tmp_path / "calibrated.h5") < 0.1 < 1 < error(cap.file)


def test_the_skull(pial, cap):
    fields = cap.forward("sites", cap.draw(8), "--conductivity", "0.3,0.015,0.3")[1]
    found = pial(*cap.record(fields), "--known", cap.folder / "sites.txt", "--fit", "skull")
    assert found["skull_s_per_m"] == pytest.approx(0.015, rel=0.05)
    assert found["misfit_after_percent"] < found["misfit_before_percent"] / 5


def test_doubts_are_told(pial, cap):
    call = cap.record(cap.gain[:, :6])
    assert (
        "too few for a full"
        in pial(*call, "--known", "0,1,2,3,4,5", "--fit", "full")["warnings"][0]
    )
    assert "poorly" in " ".join(pial(*call, "--known", "5,4,3,2,1,0")["warnings"])
    call = cap.record(cap.gain[:, :6] * cap.random.normal(1, 0.1, (32, 1)))
    assert (
        "not converge" in pial(*call, "--known", "0,1,2,3,4,5", "--iterations", "1")["warnings"][0]
    )


def test_bad_calls_are_refused(pial, cap, tmp_path):
    call = cap.record(cap.gain[:, :6])
    np.savetxt(tmp_path / "far.txt", cap.draw(6)[:, :3] + [0, 0, 60])
    assert "--known" in pial.refuses(*call, status=2)
    assert "--known" in pial.refuses(*call, "--self", "--fit", "skull", status=2)
    assert "too few" in pial.refuses(*call, "--known", "0,1", "--fit", "full")
    assert "equal responses" in pial.refuses(*call, "--known", "0,1,2,3")
    assert "0 to 199" in pial.refuses(*call, "--known", "0,200")
    assert "outside the brain" in pial.refuses(*call, "--known", tmp_path / "far.txt")


def test_external_calibration_restores_the_detection_score(data, tmp_path):
    scores = saffire_scores.eeg_scores(
        saffire_scores.eeg_scene(tmp_path), "full", "plain", 50, 1, 15
    )
    assert scores["external calibration"] > scores["true lead field"] - 0.05
    assert scores["external calibration"] > scores["no remedy"] + 0.5
