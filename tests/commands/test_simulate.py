"""`simulate` against closed forms and lead fields."""

import numpy as np
import pytest
from made_subject import spiral
from shells import SERIES, write_head, write_points

ELECTRODES = 85 * spiral(24)[0]
SOURCE = ("--source", "10,20,50,0,3,4")


@pytest.fixture
def cap(tmp_path):
    return "--sensors", write_points(tmp_path / "cap.tsv", ELECTRODES), "--kind", "eeg"


@pytest.fixture
def simulate(pial, cap, tmp_path):
    def run(*words, model=SERIES):
        pial("simulate", *model, *cap, *words, "-o", tmp_path / "out.npy")
        return np.load(tmp_path / "out.npy")

    return run


def test_a_moving_dipole_in_an_infinite_medium(simulate):
    model = ("--model", "infinite", "--conductivity", 0.5)
    path = "-30,0,0,0,0,1:0,0,0,0,0,1:0,10,0,0,0,1"
    out = simulate("--path", path, "--duration", 41, "--moment", 20, model=model)
    steps = np.arange(41)
    track = np.c_[np.minimum(steps - 30, 0), np.maximum(steps - 30, 0), 0 * steps]
    away = 1e-3 * (ELECTRODES[:, None] - track)
    exact = 20e-9 * away[..., 2] / (4 * np.pi * 0.5 * np.linalg.norm(away, axis=2) ** 3)
    assert out == pytest.approx(exact, rel=1e-4, abs=1e-12)


def test_waveforms(simulate, tmp_path):
    shapes = ["gaussian:20,15", "sine:12,90", "burst:50,30,25", "constant"]
    words = [word for shape in shapes for word in (*SOURCE, "--waveform", shape)]
    times = ["--start", -100, "--rate", 500, "--duration", 300]
    out = simulate(*words, *times, "--moment", "1,2,3,-4", "--truth", tmp_path / "truth.npy")
    t = np.arange(150) / 500 - 0.1
    expected = [
        np.exp(-(((t - 0.02) / 0.015) ** 2) / 2),
        2 * np.cos(2 * np.pi * 12 * t),
        3 * np.exp(-(((t - 0.05) / 0.03) ** 2) / 2) * np.cos(2 * np.pi * 25 * (t - 0.05)),
        -4 + 0 * t,
    ]
    assert 1e9 * np.load(tmp_path / "truth.npy") == pytest.approx(np.array(expected), abs=1e-9)
    np.savetxt(tmp_path / "sum.txt", np.sum(expected, 0))
    from_file = simulate(*SOURCE, "--waveform", tmp_path / "sum.txt", "--moment", 1)
    assert from_file == pytest.approx(out, abs=1e-16)


def test_random_courses(simulate, tmp_path):
    shapes = ["--waveform", "random", "--waveform", "random:20"]
    simulate(*SOURCE, *SOURCE, *shapes, "--duration", 20000, "--truth", tmp_path / "truth.npy")
    white, slow = 1e7 * np.load(tmp_path / "truth.npy")
    assert [white.std(), slow.std()] == pytest.approx([1, 1], abs=0.06)
    assert np.corrcoef(slow[1:], slow[:-1])[0, 1] == pytest.approx(np.exp(-0.04 * np.pi), abs=0.02)
    assert abs(np.corrcoef(white, slow)[0, 1]) < 0.04


def test_sources_and_patches_of_a_lead_field(pial, simulate, cap, tmp_path):
    points = np.c_[4 * np.arange(9), np.zeros(9), np.full(9, 50), np.tile([0.6, 0, 0.8], (9, 1))]
    np.savetxt(tmp_path / "row.txt", points)
    sources = ("--sources", tmp_path / "row.txt")
    pial("forward", *SERIES, *cap, *sources, "-o", tmp_path / "g.h5", "-o", tmp_path / "g.npy")
    gain = 1e-7 * np.load(tmp_path / "g.npy")
    steady = ("--waveform", "constant", "--duration", 1)
    for model in ("--leadfield", tmp_path / "g.h5"), (*SERIES, *sources):
        for words, expected in [
            (["--source", 3], gain[:, 3]),
            (["--source", "12,0,50"], gain[:, 3]),
            (["--source", 3, "--patch", 9], gain[:, 1:6].mean(1)),
            (sources, gain.sum(1)),
        ]:
            out = simulate(*words, *steady, model=model)
            assert out[:, 0] == pytest.approx(expected, rel=1e-6, abs=1e-15)


def test_a_patch_follows_its_surface(pial, cap, tmp_path):
    """Two sheets 2 mm apart, which meet nowhere."""
    square = [[-10, -10], [10, -10], [10, 10], [-10, 10]]
    vertices = "".join(f"{x} {y} {z}\n" for z in (50, 52) for x, y in square)
    (tmp_path / "sheets.off").write_text(
        f"OFF\n8 4 0\n{vertices}3 0 1 2\n3 0 2 3\n3 4 5 6\n3 4 6 7\n"
    )
    patch = [
        "--sources",
        tmp_path / "sheets.off",
        "--length-unit",
        "mm",
        "--source",
        0,
        "--patch",
        21,
    ]
    assert pial("simulate", *SERIES, *cap, *patch)["dipoles"][0]["patch_sources"] == 3


def test_white_noise_meets_the_snr(simulate):
    clean = simulate(*SOURCE)
    noisy = simulate(*SOURCE, "--snr", 10, "--trials", 2)
    assert np.linalg.norm(clean) / np.linalg.norm(noisy - clean, axis=(1, 2)) == pytest.approx(10)
    assert not np.allclose(noisy[0], noisy[1], atol=0)
    assert np.array_equal(simulate(*SOURCE, "--snr-db", 20, "--threads", 1), noisy[0])
    assert not np.allclose(simulate(*SOURCE, "--snr", 10, "--seed", 1), noisy[0], atol=0)


def test_noise_of_a_covariance(simulate, tmp_path):
    mixing = 1e-6 * np.random.default_rng(0).normal(size=(24, 5))
    np.save(tmp_path / "cov.npy", mixing @ mixing.T)
    call = [*SOURCE, "--duration", 20000]
    clean = simulate(*call)
    noise = simulate(*call, "--noise", tmp_path / "cov.npy") - clean
    assert np.linalg.norm(np.cov(noise) - mixing @ mixing.T) < 0.05 * np.linalg.norm(np.cov(noise))
    scaled = simulate(*call, "--noise", tmp_path / "cov.npy", "--snr", 2) - clean
    assert np.linalg.norm(clean) / np.linalg.norm(scaled) == pytest.approx(2)


def test_recorded_noise(simulate, tmp_path):
    rest = 1e-6 * np.random.default_rng(0).normal(3, 1, (24, 520))
    np.save(tmp_path / "rest.npy", rest)
    noise = simulate(*SOURCE, "--background", tmp_path / "rest.npy") - simulate(*SOURCE)
    stretches = (rest[:, first : first + 500] for first in range(21))
    assert any(np.allclose(noise, s - s.mean(1, keepdims=True), 0, 1e-15) for s in stretches)


def test_localize_finds_what_was_simulated(pial, cap, tmp_path):
    head = write_head(tmp_path, 2)
    pial("simulate", *head, *cap, *SOURCE, "--snr", 20, "-o", tmp_path / "made.edf")
    fit = ["--method", "dipole-scan", "--sources", "grid:10"]
    found = pial("localize", tmp_path / "made.edf", *head, *cap, *fit)
    assert found["peaks"][0]["position_mm"] == pytest.approx([10, 20, 50])


@pytest.mark.parametrize(
    "words, status, message",
    [
        ([], 2, "nothing to simulate"),
        (["--source", "0,0,78"], 1, "outside the brain"),
        (["--path", "0,0,0:0,0,90"], 1, "outside the brain"),
        (["--path", "0,0,9:0,0,9"], 1, "two different points"),
        (["--source", "1,2"], 2, "is no source"),
        (["--source", "7"], 2, "--sources"),
        (["--source", "9999999", "--sources", "grid:20"], 1, "no source 9999999"),
        ([*SOURCE, "--patch", 5], 2, "--sources"),
        ([*SOURCE, "--waveform", "square"], 2, "no waveform"),
        ([*SOURCE, "--waveform", "sine:600"], 2, "too fast"),
        ([*SOURCE, "--waveform", "gaussian:9000,5"], 2, "outside the recording"),
        ([*SOURCE, "--moment", "1,2"], 2, "2 moments for 1 source"),
        ([*SOURCE, "--moment", 0, "--snr", 3], 1, "signal is zero"),
        ([*SOURCE, "--snr", 3, "--snr-db", 3], 2, "one of them"),
    ],
)
def test_bad_input(pial, cap, words, status, message):
    assert message in pial.refuses("simulate", *SERIES, *cap, *words, status=status)
