"""A region's first component, whether it has more sources or more samples."""

import numpy as np
import pytest


@pytest.mark.parametrize("samples", [7, 60])
def test_the_first_component_is_that_of_the_svd(pial, tmp_path, samples):
    random = np.random.default_rng(samples)
    points = np.column_stack([random.uniform(40, 60, (30, 3)), np.tile([0, 0, 1], (30, 1))])
    np.savetxt(tmp_path / "sources.txt", points)
    np.save(tmp_path / "gain.npy", random.standard_normal((12, 30)))
    np.save(tmp_path / "signals.npy", 1e-6 * random.standard_normal((12, samples)))
    pial(
        *("localize", "signals.npy", "--leadfield", "gain.npy", "--sources", "sources.txt"),
        *("--method", "mne", "--no-spread", "-o", "values.npy", "--courses", "course.npy"),
        *("--regions", "ball:50,50,50,40", "--course-mode", "pca-flip"),
        cwd=tmp_path,
    )
    left, sizes, right = np.linalg.svd(np.load(tmp_path / "values.npy"), full_matrices=False)
    expected = np.sign(left[:, 0].sum()) * np.linalg.norm(sizes) / np.sqrt(30) * right[0]
    assert np.load(tmp_path / "course.npy")[0] == pytest.approx(expected, rel=1e-6, abs=0)
