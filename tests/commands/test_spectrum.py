"""`spectrum` against SciPy."""

import numpy as np
import pytest
from scipy import signal


@pytest.fixture
def values(tmp_path):
    made = np.random.default_rng(0).normal(1e-4, 1e-6, (3, 9000))
    made[1] += 2e-5 * np.sqrt(2) * np.sin(2 * np.pi * 50 * np.arange(9000) / 500)
    np.save(tmp_path / "a.npy", made)
    return made


@pytest.mark.parametrize(("samples", "overlap"), [(1000, 0.5), (333, 0.25), (256, 0)])
def test_is_the_welch_estimate(pial, values, tmp_path, samples, overlap):
    words = ["--rate", 500, "--piece-length", 2 * samples, "--overlap", overlap]
    summary = pial("spectrum", tmp_path / "a.npy", *words, "-o", tmp_path / "s.npy")
    frequencies, power = signal.welch(values, 500, nperseg=samples, noverlap=int(samples * overlap))
    np.testing.assert_allclose(summary["frequencies_hz"], frequencies)
    np.testing.assert_allclose(np.load(tmp_path / "s.npy"), power.T, rtol=1e-8)


def test_names_the_peak_and_its_amplitude(pial, values, tmp_path):
    words = [tmp_path / "a.npy", "--rate", 500, "--signal-unit", "V"]
    found = pial("spectrum", *words, "--band", "45,55")["spectra"][1]
    assert found == {"channel": "1", "peak_hz": 50, "rms_uV": pytest.approx(20, rel=0.01)}
    assert "none of the frequencies" in pial.refuses("spectrum", *words, "--band", "300,400")
    assert "more than" in pial.refuses("spectrum", *words, "--piece-length", 20000)
